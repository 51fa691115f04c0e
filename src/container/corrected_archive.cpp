#include "container/corrected_archive.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "container/archive_reader.hpp"
#include "container/scanner.hpp"
#include "container/stripe.hpp"
#include "io/streams.hpp"

namespace refrain::container {
namespace {

// Each loss or insertion of bytes adds an origin to try for every damaged shard.
constexpr size_t max_origins = 4;

// An origin is the offset in the file at which a member would start, judged from one of its records.
// It changes where bytes were lost or inserted, and is negative if the file lost its first bytes.
using Origins = std::vector<int64_t>;

int64_t shifted(int64_t origin, uint64_t offset) { return origin + static_cast<int64_t>(offset); }

void add_origin(Origins& origins, int64_t origin) {
  if (std::ranges::find(origins, origin) == origins.end()) origins.push_back(origin);
}

struct FoundSection {
  Section section;
  Origins origins{};
  // Of its last intact record: the number, the origin, and where it ends in the file.
  uint64_t number = 0;
  int64_t origin = 0;
  uint64_t reached = 0;
};
using ProtectedMember = std::vector<FoundSection>;

bool has_records(RandomSource& file, uint64_t offset) {
  Slice part(file, offset, std::min(file.size(), probed_size));
  Window window(part);
  for (Scanner scanner(window); !window.at_end(); window.skip(1)) {
    if (scanner.seek()) return true;
    if (window.at_end()) break;
  }
  return false;
}

class SectionFinder {
 public:
  explicit SectionFinder(RandomSource& file) : budget_((4 * file.size()) + MiB) {
    Slice in(file);
    Window window(in);
    for (Scanner scanner(window); !window.at_end();) {
      const std::optional<Record> record = scanner.seek();
      if (record && record->type == RecordType::recovery) add(*record, window.position());
      if (record || !window.at_end()) window.skip(record ? record->size : 1);
    }
  }

  // In the order of their starts, so that one stored inside another comes after it.
  std::vector<ProtectedMember> take() {
    std::ranges::sort(members_, {}, [](const ProtectedMember& found) { return found[0].origins[0]; });
    return std::move(members_);
  }

 private:
  void add(const Record& record, uint64_t position) {
    RecoveryRecord parsed;
    try {
      parsed = parse_recovery(record.body);
    } catch (const Error&) {
      return;
    }
    FoundSection* const found = section_for(parsed);
    if (found == nullptr) return;
    found->number = parsed.number;
    found->origin = static_cast<int64_t>(position - parsed.section.record_offset(parsed.number));
    found->reached = position + record.size;
    if (found->origins.size() < max_origins) add_origin(found->origins, found->origin);
  }

  FoundSection* section_for(const RecoveryRecord& record) {
    const Section& section = record.section;
    const auto latest = latest_.find(section.member);
    ProtectedMember* member = latest != latest_.end() ? &members_[latest->second] : nullptr;
    if (member != nullptr && member->back().section == section && member->back().number < record.number) {
      return &member->back();
    }
    if (member != nullptr &&
        (member->back().section.is_last() || member->back().section.group_end > section.group_begin)) {
      member = nullptr;
    }
    // A few crafted records must not be able to order the repair of far more than the file holds.
    const uint64_t claimed =
        (section.group_end - (member != nullptr ? member->back().section.group_end : 0)) +
        (section.end() - section.offset);
    if (claimed > budget_) return nullptr;
    budget_ -= claimed;
    if (member == nullptr) {
      latest_[section.member] = members_.size();
      member = &members_.emplace_back();
    }
    return &member->emplace_back(FoundSection{.section = section});
  }

  std::vector<ProtectedMember> members_;
  std::map<uint32_t, size_t> latest_;
  uint64_t budget_;
};

// Where the intact members end that start at `offset`.
uint64_t after_intact_members(RandomSource& file, uint64_t offset) {
  Slice rest(file, offset, file.size() - offset);
  Window window(rest, offset);
  try {
    for (window.skip_zeros(); !window.at_end(); window.skip_zeros()) {
      for (const auto member = open_member(window); member->step(window);) {
      }
      offset = window.position();
    }
  } catch (const Error& error) {
    if (!may_be_damage(error)) throw;
  }
  return offset;
}

// Where a member's last section ends in the file. If that was cut, another member may follow sooner.
uint64_t end_in_file(RandomSource& file, const FoundSection& last) {
  const uint64_t end = std::min(static_cast<uint64_t>(shifted(last.origin, last.section.end())), file.size());
  Slice rest(file, last.reached, end - last.reached);
  Window window(rest, last.reached);
  while (!window.at_end() && !version_of(window.peek(signature.size()))) window.skip(1);
  return window.position();
}

}  // namespace

// Finds the intact shards and records of one group, and computes the others.
class CorrectedArchive::GroupRepair {
 public:
  GroupRepair(CorrectedArchive& archive, const Section& section, Origins origins)
      : archive_(archive),
        section_(section),
        geometry_(section.geometry),
        origins_(std::move(origins)),
        coder_(geometry_),
        checks_(geometry_.stripes),
        damaged_(geometry_.stripes) {
    for (uint64_t number = 0; number < section.record_count(); ++number) locate_record(number);
    Buffer shard(geometry_.shard);
    for (uint64_t number = 0; number < section.shard_count(); ++number) locate_shard(number, shard.bytes());
    for (uint64_t stripe = 0; stripe < geometry_.stripes; ++stripe) {
      if (damaged_[stripe] && !repair(stripe)) complete_ = false;
    }
  }

  [[nodiscard]] bool is_complete() const { return complete_; }
  /// Whether bytes were lost or inserted in the group.
  [[nodiscard]] bool is_shifted() const { return shifted_; }

  /// Where the group starts in the file.
  [[nodiscard]] int64_t start() const {
    return start_.value_or(shifted(origins_.front(), section_.group_begin));
  }

  /// Where it ends, if its last shard was found.
  [[nodiscard]] std::optional<int64_t> end() const {
    if (!shards_.back().intact) return std::nullopt;
    return shifted(shards_.back().place.offset, shard_size(shards_.size() - 1));
  }

  /// Appends the group, and then the section if it is the last. The others lie within later groups.
  void append() const {
    for (uint64_t number = 0; number < shards_.size(); ++number) {
      archive_.append(shards_[number].place, shard_size(number));
    }
    for (uint64_t number = 0; section_.is_last() && number < records_.size(); ++number) {
      if (section_.has_record(number)) archive_.append(records_[number].place, size_of_record(number));
    }
  }

 private:
  struct Found {
    Place place;
    bool intact = false;
  };

  [[nodiscard]] uint64_t shard_size(uint64_t number) const {
    return std::min(geometry_.shard, section_.group_end - section_.group_begin - (number * geometry_.shard));
  }
  [[nodiscard]] uint64_t size_of_record(uint64_t number) const {
    return section_.record_offset(number + 1) - section_.record_offset(number);
  }
  [[nodiscard]] std::optional<uint32_t> check_of(uint64_t shard) const {
    const Buffer& checks = checks_[shard % geometry_.stripes];
    if (checks.empty()) return std::nullopt;
    return load<uint32_t>(checks.bytes(), shard / geometry_.stripes * sizeof(uint32_t));
  }

  // Tries the origins in turn, and keeps the one that worked last in front.
  template <typename IsIntact>
  Found locate(uint64_t offset, IsIntact is_intact) {
    for (int64_t& origin : origins_) {
      if (!is_intact(shifted(origin, offset))) continue;
      shifted_ = shifted_ || origin != origins_.front();
      std::swap(origin, origins_.front());
      return {.place = {.offset = shifted(origins_.front(), offset)}, .intact = true};
    }
    return {.place = {.offset = shifted(origins_.front(), offset)}};
  }

  void locate_record(uint64_t number) {
    if (!section_.has_record(number)) return records_.push_back({.place = {}, .intact = true});
    Buffer bytes(size_of_record(number));
    const Bytes content = content_of(number, bytes.bytes());
    Buffer expected;
    records_.push_back(locate(section_.record_offset(number), [&](int64_t offset) {
      archive_.file_.read_padded(offset, bytes.bytes());
      expected.clear();
      write_recovery(expected, {.section = section_, .number = number, .content = content});
      return std::ranges::equal(expected.bytes(), bytes.bytes());
    }));
    const uint64_t stripe = number % geometry_.stripes;
    if (!records_.back().intact) {
      if (section_.is_last()) damaged_[stripe] = true;
    } else if (!section_.holds_parity(number) && checks_[stripe].empty()) {
      checks_[stripe].write(content);
    }
  }

  [[nodiscard]] Bytes content_of(uint64_t number, Bytes record) const {
    return record.first(record.size() - sizeof(uint64_t)).last(section_.content_size(number));
  }

  void read_shard(uint64_t number, int64_t offset, MutableBytes shard) {
    archive_.file_.read_padded(offset, shard.first(shard_size(number)));
    std::ranges::fill(shard.subspan(shard_size(number)), 0);
  }

  void locate_shard(uint64_t number, MutableBytes shard) {
    shards_.push_back(locate(section_.group_begin + (number * geometry_.shard), [&](int64_t offset) {
      read_shard(number, offset, shard);
      return check_of(number) == shard_check(shard);
    }));
    if (!shards_.back().intact) {
      damaged_[number % geometry_.stripes] = true;
    } else if (!start_) {
      start_ = shifted(origins_.front(), section_.group_begin);
    }
  }

  bool repair(uint64_t index) {
    const uint64_t first_shard = section_.group_begin / geometry_.shard;
    Stripe stripe;
    Buffer shards(section_.depth() * geometry_.shard);
    for (uint64_t number = index; number < shards_.size(); number += geometry_.stripes) {
      const MutableBytes bytes =
          shards.bytes().subspan(stripe.shards.size() * geometry_.shard, geometry_.shard);
      read_shard(number, shards_[number].place.offset, bytes);
      stripe.shards.push_back({.number = first_shard + number, .bytes = bytes, .check = check_of(number)});
    }
    std::vector<Buffer> rows;
    rows.reserve(geometry_.rows);
    for (uint64_t number = geometry_.stripes + index; section_.holds_parity(number);
         number += geometry_.stripes) {
      const MutableBytes record = rows.emplace_back(size_of_record(number)).bytes();
      archive_.file_.read_padded(records_[number].place.offset, record);
      stripe.rows.push_back({.parity = content_of(number, record), .intact = records_[number].intact});
    }
    if (!stripe.correct(geometry_, coder_)) return false;

    for (const Stripe::Shard& shard : stripe.shards) {
      Found& found = shards_[shard.number - first_shard];
      if (!found.intact) found.place = archive_.add_patch(shard.bytes);
    }
    if (section_.is_last()) rewrite_records(index, stripe);
    return true;
  }

  void rewrite_records(uint64_t index, const Stripe& stripe) {
    const Buffer parity = stripe.computed_parity(coder_);
    Buffer checks;
    for (size_t i = 0; i < section_.depth(); ++i) {
      write_word(checks, i < stripe.shards.size() ? shard_check(stripe.shards[i].bytes) : 0);
    }
    for (uint64_t number = index; number < records_.size(); number += geometry_.stripes) {
      if (records_[number].intact) continue;
      const Bytes content =
          section_.holds_parity(number)
              ? parity.bytes().subspan(((number / geometry_.stripes) - 1) * geometry_.shard, geometry_.shard)
              : checks.bytes();
      Buffer record;
      write_recovery(record, {.section = section_, .number = number, .content = content});
      records_[number].place = archive_.add_patch(record.bytes());
    }
  }

  CorrectedArchive& archive_;
  Section section_;
  Geometry geometry_;
  Origins origins_;
  ParityCoder coder_;
  std::vector<Found> records_;
  std::vector<Found> shards_;
  // For each stripe.
  std::vector<Buffer> checks_;
  std::vector<bool> damaged_;
  std::optional<int64_t> start_;
  bool complete_ = true;
  bool shifted_ = false;
};

// Goes through the file, and puts the repaired members in place of the damaged ones.
class CorrectedArchive::Assembly {
 public:
  explicit Assembly(CorrectedArchive& archive) : archive_(archive), file_(archive.file_) {}

  void run(const std::vector<ProtectedMember>& members) {
    int64_t damage = -1;
    for (const ProtectedMember& member : members) {
      if (copied_ != damage)
        copy_until(static_cast<int64_t>(after_intact_members(file_, static_cast<uint64_t>(copied_))));
      damage = copied_;
      if (static_cast<int64_t>(member.back().reached) > copied_) repair(member);
    }
    copy_until(static_cast<int64_t>(file_.size()));
    add_gaps_beside_zeros();
  }

 private:
  void repair(const ProtectedMember& member) {
    bool& complete = archive_.complete_;
    archive_.has_recovery_data_ = true;
    complete = complete && member.back().section.is_last();
    std::optional<uint64_t> appended_until;
    int64_t start = copied_;
    for (const FoundSection& found : member) {
      const Section& section = found.section;
      // The group should start where the one before it ended, even if bytes were lost or inserted since.
      const int64_t expected_origin = copied_ - static_cast<int64_t>(section.group_begin);
      Origins origins = found.origins;
      add_origin(origins, expected_origin);
      const GroupRepair group(archive_, section, origins);
      complete = complete && group.is_complete();
      // Shards that were not found would hide bytes that salvage can still use.
      if (!group.is_complete() && (group.is_shifted() || found.origins[0] < expected_origin)) continue;
      if (section.group_begin == 0) start = group.start();
      const int64_t span = shifted(found.origin, section.end()) - start;
      const bool may_be_two = section.is_last() && may_be_two_copies(section.end(), span);
      // Taking out the surplus bytes would leave no sign of a second copy, and of what lay between the two.
      if (may_be_two && std::cmp_greater(span, section.end())) {
        complete = false;
        continue;
      }
      if (appended_until != section.group_begin) copy_until(group.start());
      if (section.group_begin == 0) note_edge(start < copied_, start);
      group.append();
      appended_until = section.group_end;
      if (section.is_last()) {
        copied_ = static_cast<int64_t>(end_in_file(file_, found));
        note_edge(copied_ < start + span || may_be_two, copied_ - 1);
      } else {
        // Bytes may have been lost or inserted between a group and its section.
        const int64_t end = group.end().value_or(shifted(found.origins[0], section.group_end));
        copied_ = std::clamp<int64_t>(end, 0, static_cast<int64_t>(found.reached));
      }
    }
  }

  void copy_until(int64_t end) {
    end = std::min(end, static_cast<int64_t>(file_.size()));
    if (end > copied_) archive_.append({.offset = copied_}, static_cast<uint64_t>(end - copied_));
    copied_ = std::max(copied_, end);
  }

  // A member starts or ends here, and has its outermost byte at `outermost` in the file.
  void note_edge(bool is_gap, int64_t outermost) {
    uint8_t byte = 0;
    file_.read_padded(outermost, {&byte, 1});
    if (is_gap || byte == 0) (is_gap ? archive_.gaps_ : zeroed_edges_).push_back(archive_.size_);
  }

  // Zeros that go on from the zeroed start or end of a member are damage, however much they look like
  // padding.
  void add_gaps_beside_zeros() {
    for (const uint64_t edge : zeroed_edges_) {
      if (edge == 0 || edge == archive_.size_) continue;
      std::array<uint8_t, 2> around{};
      archive_.read_at(edge - 1, around);
      if (around[0] == 0 || around[1] == 0) archive_.gaps_.push_back(edge);
    }
    std::ranges::sort(archive_.gaps_);
  }

  CorrectedArchive& archive_;
  DamagedFile& file_;
  // How much of the file has been accounted for.
  int64_t copied_ = 0;
  std::vector<uint64_t> zeroed_edges_;
};

CorrectedArchive::CorrectedArchive(RandomSource& archive, const Context& context)
    : file_(archive, context), patches_(context.memory) {
  std::vector<ProtectedMember> members;
  if (has_records(file_, 0) || has_records(file_, saturating_subtract(file_.size(), probed_size))) {
    members = SectionFinder(file_).take();
  }
  Assembly(*this).run(members);
}

CorrectedArchive::Place CorrectedArchive::add_patch(Bytes bytes) {
  const Place place{.offset = static_cast<int64_t>(patches_.size()), .is_patch = true};
  patches_.write(bytes);
  return place;
}

void CorrectedArchive::append(Place place, uint64_t size) {
  const Piece* const last = pieces_.empty() ? nullptr : &pieces_.back();
  if (last == nullptr || last->place.is_patch != place.is_patch ||
      shifted(last->place.offset, size_ - last->offset) != place.offset) {
    pieces_.push_back({.offset = size_, .place = place});
  }
  size_ += size;
}

void CorrectedArchive::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    const auto next = std::ranges::upper_bound(pieces_, offset, {}, &Piece::offset);
    const Piece& piece = *std::prev(next);
    const MutableBytes part =
        next == pieces_.end() ? out : out.first(std::min(out.size(), next->offset - offset));
    const int64_t from = shifted(piece.place.offset, offset - piece.offset);
    if (piece.place.is_patch) {
      patches_.read_at(static_cast<uint64_t>(from), part);
    } else {
      file_.read_padded(from, part);
    }
    offset += part.size();
    out = out.subspan(part.size());
  }
}

}  // namespace refrain::container
