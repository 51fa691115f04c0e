#include "container/member.hpp"

#include <algorithm>

namespace refrain::container {

std::optional<unsigned> version_of(Bytes start) {
  if (start.size() < signature.size()) return std::nullopt;
  if (std::ranges::equal(start.first(magic.size()), magic) &&
      start[magic.size()] != unfinished_marker.back()) {
    return start[magic.size()];
  }
  // A power failure can tear the write that replaces the marker. By then the member is on the disk.
  bool replaced = false;
  for (size_t i = 0; i < signature.size(); ++i) {
    if (start[i] != signature[i] && start[i] != unfinished_marker[i]) return std::nullopt;
    replaced = replaced || start[i] == signature[i];
  }
  return replaced ? std::optional<unsigned>(format_version) : std::nullopt;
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
  // The last identity counts once, the one before it twice, and so on.
  return {.members = members,
          .content_size = after.content_size - before.content_size,
          .lineage = after.weighted - before.weighted - (members * before.identities)};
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
