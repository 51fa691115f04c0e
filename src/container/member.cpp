#include "container/member.hpp"

#include <algorithm>
#include <utility>

namespace refrain::container {

std::optional<unsigned> version_of(Bytes start) {
  if (start.size() < signature.size()) return std::nullopt;
  const uint8_t version = start[magic.size()];
  const bool has_version = version != unfinished_marker.back();
  if (has_version && std::ranges::equal(start.first(magic.size()), magic)) return version;
  // A power failure can tear the write that replaces the marker. By then the member is on the disk.
  if (has_version && version != format_version && version != format2_version) return std::nullopt;
  bool replaced = has_version;
  for (size_t i = 0; i < magic.size(); ++i) {
    if (start[i] != magic.at(i) && start[i] != unfinished_marker.at(i)) return std::nullopt;
    replaced = replaced || start[i] == magic.at(i);
  }
  return replaced ? std::optional<unsigned>(has_version ? version : format_version) : std::nullopt;
}

bool is_padding(uint64_t begin, uint64_t end, unsigned version) {
  // The older formats allowed any number of zeros, and no member has fewer bytes than this.
  constexpr uint64_t min_member_size = 48;
  return begin == end || end % sector_size == 0 ||
         (version < format_version && end - begin < min_member_size);
}

bool may_be_two_copies(uint64_t size, int64_t span) {
  // Whichever loss is smaller is the likelier, and one of a page or two is always likely.
  const auto lost_between = static_cast<int64_t>(2 * size) - span;
  return std::cmp_not_equal(span, size) && std::cmp_less_equal(lost_between, std::max(size / 2, 8 * KiB));
}

bool resembles_archive(Bytes start) {
  if (text_of(start).starts_with(text_of(unfinished_marker))) return true;
  const size_t compared = std::min(start.size(), magic.size());
  size_t equal = 0;
  for (size_t i = 0; i < compared; ++i) equal += start[i] == magic.at(i) ? 1U : 0U;
  // In text such as " RFN", a control code does not follow as the format version does.
  return (equal > 0 && equal == compared) ||
         (equal + 1 == magic.size() && start.size() > magic.size() && start[magic.size()] < '\t');
}

void Lineage::add(uint64_t identity, uint64_t content_size) {
  Totals next = totals_.back();
  next.content_size += content_size;
  next.identities += identity;
  next.weighted += next.identities;
  totals_.push_back(next);
  if (totals_.size() > Addition::max_members + 1) totals_.pop_front();
}

Addition Lineage::addition(uint64_t members) const {
  members = std::min(members, totals_.size() - 1);
  const Totals& before = totals_[totals_.size() - 1 - members];
  const Totals& after = totals_.back();
  const auto identity_at = [&](size_t back) {
    const size_t index = totals_.size() - back;
    return members == 0 ? 0 : totals_[index].identities - totals_[index - 1].identities;
  };
  // The last identity counts once, the one before it twice, and so on.
  return {.members = members,
          .content_size = after.content_size - before.content_size,
          .lineage = after.weighted - before.weighted - (members * before.identities),
          .anchor = Anchor{.first_identity = identity_at(members), .last_id = id_of(identity_at(1))}};
}

bool Lineage::accepts(const Header& header) const {
  if (!header.addition) return true;
  Addition expected = addition(header.addition->members);
  if (expected.anchor && header.addition->anchor) {
    expected.anchor->archive_distance = header.addition->anchor->archive_distance;
  } else {
    expected.anchor.reset();
  }
  return expected == header.addition;
}

bool Lineage::accepts_ids(const Addition& next, std::optional<uint32_t> lost) const {
  const uint64_t present = next.members - (lost ? 1 : 0);
  if (present >= totals_.size()) return false;
  uint64_t lineage = addition(present).lineage;
  // One more member makes each of the others count once more.
  if (lost) lineage += *lost + totals_.back().identities - totals_[totals_.size() - 1 - present].identities;
  return id_of(lineage) == id_of(next.lineage);
}

void throw_damaged(uint64_t offset, const std::string& cause) {
  throw_corrupt(cause + ", at archive offset " + std::to_string(offset));
}

void throw_misplaced_addition(uint64_t offset) {
  throw_damaged(offset, "an addition does not follow the members that it was appended to");
}

std::string checked_spec(Bytes text) {
  if (!std::ranges::all_of(text, [](uint8_t c) { return c > ' ' && c <= '~'; })) {
    throw_corrupt("the header holds no spec");
  }
  return std::string(text_of(text));
}

}  // namespace refrain::container
