#include "archive/content_reader.hpp"

#include <atomic>

#include "archive/archived_spec.hpp"
#include "archive/content_sink.hpp"
#include "archive/decode.hpp"
#include "archive/redecoded.hpp"
#include "archive/salvage.hpp"
#include "pipeline/memory_plan.hpp"
#include "runtime/parallel.hpp"

namespace refrain {
namespace {

// So much is traced at once.
constexpr uint64_t traced_piece_size = 8 * MiB;
// Tracing a byte takes about as long as decoding this many in order.
constexpr uint64_t tracing_cost = 16;
// Tracing may always take as long as decoding this much, which is about a millisecond.
constexpr uint64_t free_effort = 5 * MiB;
// Holds the literals and the copies of a block of any level.
constexpr uint64_t max_cache_memory = 128 * MiB;
// What one read may use, unless its pipeline needs more. No level is quicker with more.
constexpr uint64_t usual_read_memory = GiB;
// An open member is counted as this much, which its indexes reach at about a gigabyte of archive.
constexpr uint64_t open_member_memory = MiB;
constexpr uint64_t max_open_members = 8;

// Takes the salvaged content of an archive, and passes on a range of it up to the first lost or unproved
// byte.
class SalvagedRange final : public ContentSalvageSink {
 public:
  SalvagedRange(Extent range, Sink& out) : begin_(range.offset), range_(range, true, out) {}

  void write(Bytes bytes) override { is_in_place_ ? range_.write(bytes) : lose(bytes.size()); }
  void lose(uint64_t count) override {
    if (range_.position() + count > begin_) throw RangeSink::Complete();
    range_.skip(count);
  }
  void lose_unknown() override { is_in_place_ = false; }
  void set_in_place(bool is_proved) override { is_in_place_ = is_proved; }
  [[nodiscard]] bool is_in_place() const { return is_in_place_; }

 private:
  uint64_t begin_;
  RangeSink range_;
  bool is_in_place_ = true;
};

// Returns whether the range passes the end of the content, and nothing can be missing before that end.
bool salvage_range(const Archive& archive, Extent range, ReferenceFile& reference, Sink& out) {
  SalvagedRange part(range, out);
  try {
    salvage_members(archive, reference, part);
    return part.is_in_place();
  } catch (const RangeSink::Complete&) {
    return false;
  }
}

}  // namespace

struct ContentReader::OpenMember {
  Context context;
  std::shared_ptr<RandomSource> payload;
  Pipeline pipeline;
  // Null if a stage cannot seek.
  std::unique_ptr<RandomSource> traced{};
  // Once tracing has given up on a short range, it is not tried again.
  mutable std::atomic<bool> is_scattered = false;
  std::unique_ptr<Redecoded> redecoded{};
};

ContentReader::ContentReader(const Archive& archive)
    : archive_(archive),
      job_(archive.job()),
      damage_(archive.unlisted() ? archive.unlisted() : archive.incomplete()),
      size_(archive.content_size()),
      reference_(job_),
      cache_memory_(job_.budget().reserve_spare(max_cache_memory, 8)),
      cache_(MemoryBudget::size_of(cache_memory_)),
      work_memory_(job_.budget().left()),
      work_(work_memory_),
      recent_members_(
          std::min(max_open_members * open_member_memory, MemoryBudget::size_of(cache_memory_) / 8)) {
  if (!damage_) return;
  if (!can_salvage(*damage_)) rethrow_explained(*damage_, std::nullopt);
  size_ = 0;
  for (const container::FoundMember& found : archive.survey().members)
    size_ = std::min(size_ + (found.end ? found.end->content_size : 0), max_content_size);
}

void ContentReader::read(Extent range, WatchedSink& out) const {
  range.offset = std::min(range.offset, max_content_size);
  range.size = std::min(range.size, saturating_subtract(damage_ ? max_content_size : size_, range.offset));
  std::optional<Error> damage = damage_;
  try {
    if (!damage && range.size > 0) with_threads(job_.context(), [&] { read_intact(range, out); });
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    damage = error;
  }
  if (!damage) return;
  // A failure after the last byte is that of the content's checksum.
  bool is_whole = false;
  if (out.size() < range.size && can_salvage(*damage)) {
    const auto memory = work_.wait_for(work_memory_);
    const Extent rest{.offset = range.offset + out.size(), .size = range.size - out.size()};
    is_whole = salvage_range(archive_, rest, reference_, out) || out.size() == range.size;
  }
  if (!is_whole) rethrow_explained(*damage, range.offset + out.size());
  job_.warn(damage->what() + std::string("; the range does not depend on the damage"));
}

bool ContentReader::is_quicker_in_order(Extent range) const {
  const uint64_t decoded = range.end() - archive_.start_of(first_source_of(archive_, range));
  const bool is_whole_members = range.offset == archive_.start_of(archive_.member_at(range.offset)) &&
                                range.end() == archive_.start_of(archive_.member_at(range.end()));
  // A short range is traced in any case, since its blocks then stay in the cache for the next one.
  return (range.size > traced_piece_size || is_whole_members) && range.size > decoded / tracing_cost;
}

void ContentReader::read_intact(Extent range, Sink& out) const {
  if (is_quicker_in_order(range)) {
    decode_in_order(range, out);
    return;
  }
  for (uint64_t offset = range.offset; offset < range.end();) {
    const size_t number = archive_.member_at(offset);
    const container::Member& member = archive_.members()[number];
    const Extent part{.offset = offset,
                      .size = std::min(range.end(), archive_.start_of(number + 1)) - offset};
    if (part.size == member.end.content_size) {
      ContentSink content(out, 0, member.header.hash_kind, {});
      read_in_member(number, part, content);
      content.check(member.end);
    } else {
      read_in_member(number, part, out);
    }
    offset = part.end();
  }
}

void ContentReader::read_in_member(size_t number, Extent range, Sink& out) const {
  const std::shared_ptr<const OpenMember> member = open(number);
  const uint64_t start = archive_.start_of(number);
  const uint64_t in_order = range.end() - archive_.start_of(first_source_of(archive_, range));
  const uint64_t piece_size = std::clamp(member->context.memory / 8, 64 * KiB, traced_piece_size);
  // All pieces together may take as long as decoding in order.
  const uint64_t effort = free_effort + (in_order / divide_up(range.size, piece_size));
  Buffer piece;
  for (uint64_t offset = range.offset; offset < range.end(); offset += piece.size()) {
    piece.resize(std::min(range.end() - offset, piece_size));
    if (member->traced && !member->is_scattered) {
      const auto memory = work_.wait_for(member->context.memory);
      if (member->traced->try_read_at(offset - start, piece.bytes(), effort)) {
        out.write(piece.bytes());
        continue;
      }
      if (piece.size() == range.size) member->is_scattered = true;
    }
    if (offset + piece.size() < range.end()) {
      decode_in_order({.offset = offset, .size = range.end() - offset}, out);
      return;
    }
    member->redecoded->read_at(offset - start, piece.bytes());
    out.write(piece.bytes());
  }
}

void ContentReader::decode_in_order(Extent range, Sink& out) const {
  const Context context = context_for(archive_.member_at(range.offset), archive_.member_at(range.end() - 1));
  const auto memory = work_.wait_for(context.memory);
  decode_range(archive_, range, reference_, context, out);
}

std::shared_ptr<const ContentReader::OpenMember> ContentReader::open(size_t number) const {
  return open_members_.get(number, open_member_memory, [&] {
    const container::Member& member = archive_.members()[number];
    const Context context = context_for(number, number);
    std::shared_ptr<OpenMember> opened(new OpenMember{
        .context = context,
        .payload = archive_.stored(number).payload,
        .pipeline =
            member_pipeline(member.header, archive_.context_of(number, member.header), reference_, context)});
    opened->traced = opened->pipeline.open(*opened->payload, cache_);
    if (opened->traced && opened->traced->size() != member.end.content_size)
      throw_corrupt("the block index does not agree with the end record");
    opened->redecoded =
        std::make_unique<Redecoded>(member.end.content_size, [this, number](Extent range, Sink& out) {
          decode_in_order({.offset = archive_.start_of(number) + range.offset, .size = range.size}, out);
        });
    return opened;
  });
}

Context ContentReader::context_for(size_t first, size_t last) const {
  uint64_t needed = 0;
  uint64_t wanted = usual_read_memory;
  for (const container::Member& member : archive_.members().first(last + 1).subspan(first)) {
    const uint64_t least =
        least_memory(archived_spec(member.header), Direction::decode, member.end.content_size);
    needed = std::max(needed, least);
    // A stage that takes its whole input also holds that in its encoded form.
    wanted = std::max(wanted, (2 * least) + std::min(member.size, least));
  }
  // The cache only saves time, and so gives way to a pipeline that would not fit beside it.
  const uint64_t all = work_memory_ + MemoryBudget::size_of(cache_memory_);
  const uint64_t memory = std::min(wanted, std::clamp(needed, work_memory_, all));
  if (all - memory < cache_.limit()) cache_.set_limit(all - memory);
  return job_.context(archive_.start_of(last + 1)).with_memory(memory);
}

// No range of two mixed archives is given, since it might be from either.
bool ContentReader::can_salvage(const Error& error) const {
  if (!job_.options().read_damaged || error.code() == ErrorCode::memory_limit) return false;
  return !archive_.survey().members.empty() && !archive_.survey().mixed;
}

void ContentReader::rethrow_explained(const Error& error, std::optional<uint64_t> content_offset) const {
  throw container::is_bad_archive(error) ? explained(error, &archive_.file(), content_offset) : error;
}

}  // namespace refrain
