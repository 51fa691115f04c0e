// Copies read the content as its filters left it. So the ranks write their parts in that form, and undo the
// filters in place once all are written.
#include "cluster/member_decoder.hpp"

#include "api/archived_spec.hpp"
#include "cluster/part_decoder.hpp"
#include "cluster/shared_hash.hpp"
#include "container/member_index.hpp"
#include "io/streams.hpp"

namespace refrain::cluster {
namespace {

using longrange::ChunkFilter;

class MemberDecoder {
 public:
  // A part takes up to a quarter of the memory, the indexes up to another, and decoding the rest.
  MemberDecoder(RandomSource& archive, const container::Member& member, SharedFile& out, uint64_t offset,
                Team& team, const Context& context, uint64_t max_part)
      : out_(out),
        offset_(offset),
        team_(team),
        context_(context.with_memory(context.memory / 2)),
        parts_(member.end.content_size, team.size(), std::min(context.memory / 4, max_part)),
        written_(out, offset, member.end.content_size),
        hash_(member.header.hash_kind, team) {
    StoredMember stored{.spec = std::string(archived_spec_text(member.header)),
                        .payload = std::make_shared<container::Payload>(archive, member, context.memory / 8)};
    store_.add_members({.stored = [stored](size_t /*number*/) { return stored; }}, 1, context_);
    if (store_.end() != member.end.content_size)
      throw_corrupt("the block index does not agree with the end record");
  }

  // Returns the content hash.
  uint64_t run() {
    // A round without filters is final, and is hashed while it is still in memory.
    uint64_t hashed = 0;
    for (uint64_t round = 0; round < parts_.rounds(); ++round) {
      decode(round);
      if (hashed == round && is_true_of_all(filters_of(own_part(round)).empty())) restore_and_hash(hashed++);
    }
    for (; hashed < parts_.rounds(); ++hashed) restore_and_hash(hashed);
    return hash_.digest();
  }

 private:
  [[nodiscard]] Range own_part(uint64_t round) const { return parts_.of(round, team_.rank()); }

  bool is_true_of_all(bool here) { return std::ranges::count(team_.share(uint8_t{here}), 0) == 0; }

  // A rank that waits for its sources may have to wait for all the ranks before it, one after another. So it
  // first spends up to that long on tracing them, which at worst doubles its time.
  [[nodiscard]] Budget tracing_budget(Range part) const {
    // To read the sources of a part and to write it, at 500 MB/s.
    constexpr std::chrono::nanoseconds time_per_byte{2};
    return {.time = time_per_byte * static_cast<int64_t>(part.size() * team_.rank()),
            .bytes_read = 2 * part.size()};
  }

  void decode(uint64_t round) {
    const Range part = own_part(round);
    const uint64_t round_begin = parts_.of(round, 0).begin;
    bytes_.resize(part.size());
    round_in_memory_ = round;
    std::unique_ptr<PartDecoder> decoder;
    with_threads(context_, [&] {
      decoder = std::make_unique<PartDecoder>(store_, written_, part, bytes_.bytes(), context_);
      decoder->fetch_before(round_begin);
      decoder->trace(round_begin, tracing_budget(part));
    });
    std::vector<bool> needed(team_.size());
    for (const longrange::Request& request : decoder->missing()) {
      for (size_t rank = parts_.rank_at(request.begin()); rank <= parts_.rank_at(request.end - 1); ++rank)
        needed[rank] = true;
    }

    // In each step at least the first rank that is left has all its sources.
    std::vector<uint8_t> done(team_.size());
    while (std::ranges::count(done, 0) > 0) {
      bool ready = true;
      for (size_t rank = 0; rank < team_.size(); ++rank) ready = ready && (!needed[rank] || done[rank] != 0);
      if (ready && decoder) {
        decoder->fetch_before(part.begin);
        decoder->finish();
        decoder.reset();
        out_.write_at(offset_ + part.begin, bytes_.bytes());
      }
      out_.publish(team_);
      done = team_.share(uint8_t{ready});
    }
  }

  std::vector<ChunkFilter> filters_of(Range part) {
    std::vector<ChunkFilter> filters;
    if (part.empty()) return filters;
    for (size_t number = store_.find(part.begin); number <= store_.find(part.end - 1); ++number) {
      for (ChunkFilter& filter : store_.filters(number)) {
        if (filter.position >= part.begin && filter.position < part.end) filters.push_back(std::move(filter));
      }
    }
    return filters;
  }

  void restore_and_hash(uint64_t round) {
    const Range part = own_part(round);
    if (std::exchange(round_in_memory_, round) != round) {
      bytes_.resize(part.size());
      written_.read_at(part.begin, bytes_.bytes());
    }
    Buffer filtered;
    for (const ChunkFilter& filter : filters_of(part)) {
      const MutableBytes chunk = bytes_.bytes().subspan(filter.position - part.begin,
                                                        std::min(chunk_size, part.end - filter.position));
      filtered.clear();
      filtered.write(chunk);
      restore_chunk(filter, filtered.bytes(), chunk);
      out_.write_at(offset_ + filter.position, chunk);
    }
    hash_.add(part, bytes_.bytes());
  }

  SharedFile& out_;
  uint64_t offset_;
  Team& team_;
  Context context_;
  Parts parts_;
  Slice written_;
  SharedHash hash_;
  longrange::BlockStore store_{0};
  // This rank's part of one round.
  Buffer bytes_;
  uint64_t round_in_memory_ = 0;
};

}  // namespace

void decode_member(RandomSource& archive, const container::Member& member, SharedFile& out, uint64_t offset,
                   Team& team, const Context& context, uint64_t max_part) {
  if (MemberDecoder(archive, member, out, offset, team, context, max_part).run() != member.end.content_hash)
    throw_corrupt("the content does not match its checksum");
}

}  // namespace refrain::cluster
