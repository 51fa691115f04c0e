// A scan finds valid records wherever they lie. The work is to tell whose they are: besides those of
// the archive, there may be those of an archive that is stored in its payload, which show where a record
// around them is damaged, and those of an older archive that this one was copied over.
#include "container/survey.hpp"

#include <algorithm>
#include <map>

#include "container/format1.hpp"
#include "container/format1_survey.hpp"
#include "container/parity_layout.hpp"
#include "container/placement.hpp"
#include "container/record_index.hpp"
#include "io/streams.hpp"

namespace refrain::container {
namespace {

// How far a member's start may be from where a record's payload offset puts it, beside its header.
uint64_t overhead_before(uint64_t payload_offset) { return 64 + (payload_offset / 1000); }

struct Candidate : FoundMember {
  std::optional<uint32_t> id{};
  // The payload offset and the sum that its next record should have.
  uint64_t progress = 0;
  uint32_t sum = 0;
  // Whether intact members lead up to it from the start of the archive.
  bool anchored = false;
  // If it is the rest of an older archive: where the member starts that was written over it.
  std::optional<int64_t> overwritten_at{};
  // Where the padding and the unfinished additions end that directly follow it.
  std::optional<int64_t> padded_end{};
  // See may_be_two_copies().
  bool may_be_two = false;
};

class Surveyor {
 public:
  Surveyor(RandomSource& archive, uint64_t memory) : archive_(archive), memory_(memory) {}

  Survey run(std::span<const uint64_t> gaps) {
    while (true) {
      if (at_boundary() && take_member_at_boundary()) continue;
      note_claim();
      const std::optional<Record> record = scanner_.seek();
      if (window_.at_end()) break;
      if (record) {
        take(*record);
      } else if (!is_stored_inside()) {
        take_signature();
      }
    }
    list(gaps);
    return std::move(survey_);
  }

 private:
  // Nothing is missing between two members only if the one starts exactly where the other ends.
  void list(std::span<const uint64_t> gaps) {
    std::optional<int64_t> end = 0;
    std::optional<int64_t> padded_end = first_start_;
    const auto follows_gap = [&](std::optional<int64_t> start, uint64_t reached) {
      const size_t passed = static_cast<size_t>(std::ranges::lower_bound(gaps, reached) - gaps.begin());
      gaps = gaps.subspan(passed);
      return passed > 0 || !start || (start != end && start != padded_end);
    };
    for (Candidate& member : members_) {
      survey_.mixed = survey_.mixed || member.overwritten_at;
      // A header without its records may have been parted from them, unless the file ends after it.
      const bool is_bare = member.pieces.empty() && !member.end && &member != &members_.back();
      if (member.overwritten_at || is_bare) continue;
      member.follows_gap = follows_gap(member.file_start, member.reached);
      end = member.may_be_two ? std::nullopt : member.file_end;
      padded_end = member.may_be_two ? std::nullopt : member.padded_end;
      survey_.members.push_back(std::move(member));
    }
    survey_.ends_in_gap = follows_gap(archive_.size(), unlimited);
  }

  [[nodiscard]] bool at_boundary() const {
    return window_.position() == boundary_ && (members_.empty() || members_.back().end);
  }

  // Here a member is expected, so that one of format 1 is found even without its signature.
  bool take_member_at_boundary() {
    if (take_format1()) return true;
    const uint64_t start = window_.position();
    window_.skip_zeros();
    if (members_.empty() ? window_.position() > start
                         : !is_padding(start, window_.position(), members_.back().version))
      return true;
    while (at_new_unfinished_addition()) {
      if (!skip_unfinished()) return true;
    }
    boundary_ = window_.position();
    if (members_.empty()) {
      if (start == 0) first_start_ = before(0);
    } else if (members_.back().file_end == start) {
      members_.back().padded_end = boundary_;
    }
    return boundary_ > start;
  }

  bool at_new_unfinished_addition() {
    return window_.position() >= skipped_until_ && at_unfinished_addition(window_);
  }

  // Returns false if it has gone back to what may be a damaged archive, which then follows a gap.
  bool skip_unfinished() {
    const std::optional<uint64_t> joined = skip_unfinished_addition(window_);
    if (!joined) return true;
    skipped_until_ = window_.position();
    window_ = Window(in_.emplace(archive_, *joined), *joined);
    return false;
  }

  bool take_format1() {
    const bool anchored = is_anchored(window_.position());
    std::optional<FoundMember> found = format1::survey_member(window_, scanner_);
    if (!found) return false;
    spend(found->pieces.size() * sizeof(PayloadPiece));
    Candidate member{std::move(*found)};
    member.anchored = anchored;
    add(std::move(member));
    boundary_ = members_.back().reached;
    return true;
  }

  void take_signature() {
    if (at_new_unfinished_addition()) {
      if (skip_unfinished()) boundary_ = window_.position();
    } else if (!take_format1()) {
      window_.skip(1);
    }
  }

  // If the prefix of the next record is intact, it says how far that reaches.
  void note_claim() {
    if (members_.empty() || members_.back().end || window_.position() != members_.back().reached) return;
    Candidate& member = members_.back();
    const Bytes start = window_.peek(max_prefix_size);
    const size_t size = claimed_size(start);
    if (size == 0) return;
    const auto type = static_cast<RecordType>(start[1]);
    if (is_data(type) && !member.payload_size) claimed_until_ = window_.position() + size;
    if (type == RecordType::end && member.header && member.header->recovery == 0)
      member.file_end = window_.position() + size;
  }

  // Whether what starts here lies in the payload of a damaged record. If so, it is skipped.
  bool is_stored_inside() {
    if (window_.position() < claimed_until_ && !scanner_.leads_on(claimed_until_ - window_.position()))
      return true;
    claimed_until_ = 0;
    return false;
  }

  void take(const Record& found) {
    Record record = found;
    if (!is_tied(record.type) || !latest_.contains(record.tie.member)) {
      const bool follows = !members_.empty() && window_.position() == members_.back().reached;
      if (!follows && is_stored_inside()) return;
      // Looking ahead has moved the bytes.
      record = expect_record(window_);
    }
    claimed_until_ = 0;
    try {
      if (record.type == RecordType::header) {
        take_header(record);
      } else if (is_tied(record.type)) {
        take_tied(record);
      } else {
        take_other(record);
      }
    } catch (const Error& error) {
      // A record that makes no sense behind its checksum is as good as damaged.
      if (error.code() != ErrorCode::corrupt) throw;
    }
    window_.skip(record.size);
  }

  void take_header(const Record& record) {
    Candidate member;
    member.header = parse_header(record.body);
    member.version = member.header->version();
    member.begin = saturating_subtract(window_.position(), signature.size());
    member.reached = window_.position() + record.size;
    member.sum = static_cast<uint32_t>(record.digest);
    member.anchored = is_anchored(member.begin);
    member.file_start = before(signature.size());
    add(std::move(member));
  }

  // Index and recovery records hold no content, but they are not a gap either.
  void take_other(const Record& record) {
    if (members_.empty()) return;
    Candidate& member = members_.back();
    const uint64_t end = window_.position() + record.size;
    if (window_.position() == member.reached) member.reached = end;
    if (record.type != RecordType::recovery) return;
    const RecoveryRecord recovery = parse_recovery(record.body);
    if (recovery.section.member != member.id || !recovery.section.is_last()) return;
    member.reached = end;
    boundary_ = end + recovery.section.end() - recovery.section.record_offset(recovery.number + 1);
    member.file_end = boundary_;
  }

  void take_tied(const Record& record) {
    Cursor fields(record.body);
    const uint64_t offset = fields.varint(max_content_size);
    std::optional<Data> data;
    std::optional<Trailer> trailer;
    std::optional<Header> header;
    if (is_data(record.type)) {
      data = parse_data(record);
    } else if (record.type == RecordType::end) {
      header = trailer.emplace(parse_trailer(record.body)).header;
    } else {
      header = parse_header(fields.rest());
    }
    Candidate* const member = owner_of(record, offset);
    if (member == nullptr) return;
    if (header) {
      member->version = header->version();
      member->header = std::move(header);
    }
    member->reached = window_.position() + record.size;
    member->progress = offset + (data ? data->bytes.size() : 0);
    member->sum = record.sum_after();
    if (data) add_piece(*member, record, *data);
    if (!trailer) return;
    member->end = trailer->end;
    member->identity = identity_of(record.checksum, record.tie.member);
    member->payload_size = offset;
    boundary_ = member->reached;
    const int64_t start = member->file_start.value_or(before(trailer->offset));
    member->file_start = start;
    // Bytes that were lost or repeated at a joint have only moved it near there.
    if (member->overwritten_at != start) member->overwritten_at.reset();
    member->file_end = trailer->header.recovery == 0 ? std::optional<int64_t>(boundary_) : std::nullopt;
    member->may_be_two =
        may_be_two_copies(trailer->offset + record.size, static_cast<int64_t>(boundary_) - start);
    // The index lies after the data. That also keeps crafted end records from reading the same bytes again.
    if (!member->pieces.empty() &&
        trailer->index_distance < window_.position() - member->pieces.back().archive_offset)
      drop_foreign_pieces(*member);
  }

  void add_piece(Candidate& member, const Record& record, const Data& data) {
    spend(sizeof(PayloadPiece));
    member.pieces.push_back({.payload_offset = data.payload_offset,
                             .archive_offset = member.reached - (2 * sizeof(uint64_t)) - data.bytes.size(),
                             .size = data.bytes.size(),
                             .frame = data.frame,
                             .sum = record.tie.sum,
                             .sum_after = record.sum_after()});
    member.payload_size = data.last ? std::optional(member.progress) : std::nullopt;
  }

  // The member that a record at this payload offset belongs to, which then is the last in the list.
  // Null for a record that has been seen before.
  Candidate* owner_of(const Record& record, uint64_t offset) {
    // Where its member starts at the latest, unless bytes were lost.
    const uint64_t start = saturating_subtract(window_.position(), offset);
    const auto continues = [&](const Candidate& member) {
      return !member.end &&
             (offset == member.progress ? record.tie.sum == member.sum : offset > member.progress);
    };
    if (const auto known = latest_.find(record.tie.member); known != latest_.end()) {
      Candidate& member = members_[known->second];
      if (continues(member)) {
        // Whatever was found since its last record lies inside it.
        while (&members_.back() != &member) drop_last();
        return &member;
      }
      if (!member.end && offset < member.progress && start < member.reached) return nullptr;
    }
    const auto lies_inside = [&](const Candidate& member) {
      return !member.anchored && member.reached > start && member.begin + overhead_before(offset) >= start;
    };
    while (!members_.empty() && lies_inside(members_.back())) drop_last();

    const Candidate* const last = members_.empty() ? nullptr : &members_.back();
    const bool has_only_header = last != nullptr && last->version != format1::version && !last->id;
    if (!has_only_header || !continues(*last) || start > last->reached + overhead_before(offset)) {
      Candidate member;
      member.begin = start;
      if (last != nullptr && is_written_over(*last, offset, start))
        member.overwritten_at = static_cast<int64_t>(last->begin);
      add(std::move(member));
    } else if (Chain(last->sum).tie_for(record.digest) != record.tie) {
      // The header may be that of another member, whose rest was lost with the start of this one.
      members_.back().file_start.reset();
    }
    members_.back().id = record.tie.member;
    members_.back().identity = identity_of(0, record.tie.member);
    latest_[record.tie.member] = members_.size() - 1;
    return &members_.back();
  }

  // Whether a foreign record lies about where `member` would have one with the same payload offset.
  static bool is_written_over(const Candidate& member, uint64_t offset, uint64_t start) {
    const uint64_t overhead = saturating_subtract(member.reached - member.begin, member.progress);
    return offset > 0 && offset >= member.progress && start >= member.begin && start < member.reached &&
           start - member.begin <= (2 * overhead) + overhead_before(offset);
  }

  // Two archives that begin alike have the same id, but the index tells their records apart.
  void drop_foreign_pieces(Candidate& member) {
    std::vector<IndexEntry> index;
    try {
      index = read_index(archive_, window_.position(), {}, memory_);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::corrupt) throw;
      return;
    }
    const size_t dropped = std::erase_if(member.pieces, [&](const PayloadPiece& piece) {
      const uint64_t end = piece.payload_offset + piece.size;
      const auto next = std::ranges::lower_bound(index, end, {}, &IndexEntry::payload_offset);
      return next == index.end() || next->payload_offset != end || next->sum != piece.sum_after;
    });
    survey_.mixed = survey_.mixed || dropped > 0;
  }

  [[nodiscard]] bool is_anchored(uint64_t begin) const {
    return begin == boundary_ && (members_.empty() || members_.back().anchored);
  }
  [[nodiscard]] int64_t before(uint64_t distance) const {
    return static_cast<int64_t>(window_.position()) - static_cast<int64_t>(distance);
  }

  void add(Candidate member) {
    spend(sizeof member + (member.header ? member.header->spec.size() : 0));
    members_.push_back(std::move(member));
  }

  void drop_last() {
    if (const std::optional<uint32_t> id = members_.back().id) latest_.erase(*id);
    members_.pop_back();
  }

  void spend(uint64_t size) {
    // While a vector grows, it takes three times its size.
    if (3 * size > memory_) {
      throw Error(ErrorCode::memory_limit,
                  "the archive has too many records to list within the memory limit");
    }
    memory_ -= 3 * size;
  }

  RandomSource& archive_;
  std::optional<Slice> in_{std::in_place, archive_};
  Window window_{*in_};
  Scanner scanner_{window_};
  uint64_t memory_;
  Survey survey_;
  std::vector<Candidate> members_;
  // The latest member with each id.
  std::map<uint32_t, size_t> latest_;
  // Where the last complete member ends, with the zeros after it.
  uint64_t boundary_ = 0;
  // Where the unfinished additions end with which the file starts.
  int64_t first_start_ = 0;
  uint64_t claimed_until_ = 0;
  // No byte is skipped twice as part of an unfinished addition, which keeps the work linear.
  uint64_t skipped_until_ = 0;
};

}  // namespace

Survey survey(RandomSource& archive, std::span<const uint64_t> gaps, const Context& context) {
  Survey found = Surveyor(archive, context.memory).run(gaps);
  place_members(found);
  return found;
}

FoundPayload::FoundPayload(RandomSource& archive, const FoundMember& member)
    : archive_(archive),
      member_(member),
      remains_{.bytes = this, .size_known = member.payload_size.has_value()} {
  for (const PayloadPiece& piece : member.pieces) {
    if (member.payload_size && piece.payload_offset + piece.size > *member.payload_size) break;
    add_extent(remains_.intact, {.offset = piece.payload_offset, .size = piece.size});
    if (piece.frame) remains_.marks.push_back({.offset = piece.payload_offset, .plain_offset = *piece.frame});
  }
}

uint64_t FoundPayload::size() const {
  return member_.payload_size.value_or(remains_.intact.empty() ? 0 : remains_.intact.back().end());
}

void FoundPayload::read_at(uint64_t offset, MutableBytes out) {
  if (out.size() > remains_.intact_from(offset)) throw_corrupt("a part of the payload is lost");
  while (!out.empty()) {
    const PayloadPiece& piece =
        *std::prev(std::ranges::upper_bound(member_.pieces, offset, {}, &PayloadPiece::payload_offset));
    const uint64_t skipped = offset - piece.payload_offset;
    const MutableBytes part = out.first(std::min(out.size(), piece.size - skipped));
    archive_.read_at(piece.archive_offset + skipped, part);
    offset += part.size();
    out = out.subspan(part.size());
  }
}

}  // namespace refrain::container
