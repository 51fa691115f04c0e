// Copies read the content as its filters left it. So the ranks write their parts in that form, and undo the
// filters in place once all are written.
#include "cluster/member_decoder.hpp"

#include <ranges>
#include "cluster/shared_hash.hpp"
#include "cluster/written_sources.hpp"
#include "longrange/decode/tracer.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"

namespace refrain::cluster {
namespace {

using longrange::ChunkFilter;

class MemberDecoder {
 public:
  // A part takes up to a quarter of the memory, the indexes up to another, and decoding the rest.
  MemberDecoder(const Archive& archive, size_t number, SharedFile& out, Team& team, const Context& context,
                uint64_t max_part)
      : out_(out),
        offset_(archive.start_of(number)),
        team_(team),
        context_(context.with_memory(context.memory / 2)),
        written_(out, offset_, archive.members()[number].end.content_size),
        parts_(written_.size(), team.size(), std::min(context.memory / 4, max_part)),
        hash_(archive.members()[number].header.hash_kind, team) {
    store_.add_members(archive.context_of(number, {}), number, number + 1, context_);
    if (store_.end() != written_.size()) throw_corrupt("the block index does not agree with the end record");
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

  [[nodiscard]] auto blocks_of(Range part) const {
    return part.empty() ? std::views::iota(size_t{0}, size_t{0})
                        : std::views::iota(store_.find(part.begin), store_.find(part.end - 1) + 1);
  }

  // The blocks get half of the memory, and the lists of copies the other half.
  void fill(longrange::Part& decoded, Range part) const {
    const Context half = context_.with_memory(context_.memory / 2);
    const auto use = [&](const longrange::Block& block) {
      decoded.fill(block, {.position = block.position});
      require_memory(half, decoded.memory(), "the copies of a part");
    };
    store_.begin_pass();
    OrderedJobs<longrange::Block> jobs(half);
    for (const size_t number : blocks_of(part)) {
      const uint64_t memory =
          store_.stream_of(number).codec->decoding_memory(store_.layout(number), store_[number].frame);
      jobs.make_room(memory, use);
      jobs.submit(memory, [this, number, inner = half.with_memory(std::min(2 * memory, half.memory))] {
        longrange::BlockCopies copies = store_.copies(number, unlimited, inner);
        copies.block.literals = store_.literals(number, copies.layout, unlimited, inner);
        return std::move(copies.block);
      });
    }
    jobs.drain(use);
  }

  // A rank that waits for its sources may have to wait for all the ranks before it, one after another. So it
  // first tries to trace them, for about twice as long as the busiest rank of the round takes to decode its
  // blocks.
  [[nodiscard]] longrange::Tracing tracing_for(uint64_t round) {
    uint64_t busiest = 0;
    for (size_t rank = 0; rank < team_.size(); ++rank) {
      uint64_t encoded = 0;
      for (const size_t number : blocks_of(parts_.of(round, rank)))
        encoded += store_[number].frame.encoded_size;
      busiest = std::max(busiest, encoded);
    }
    return {.earlier = &written_,
            .floor = parts_.of(round, 0).begin,
            .max_steps = own_part(round).size() * team_.rank() / longrange::bytes_per_step,
            .max_encoded = (2 * busiest) + 1};
  }

  void decode(uint64_t round) {
    const Range part = own_part(round);
    bytes_.resize(part.size());
    round_in_memory_ = round;
    longrange::Part decoded(part.begin, bytes_.bytes());
    std::vector<longrange::Request>& missing = decoded.missing();
    with_threads(context_, [&] {
      fill(decoded, part);
      read_sources(written_, parts_.of(round, 0).begin, missing);
      const Context rest = context_.with_memory(context_.memory - decoded.memory());
      if (!missing.empty() && trace_requests(store_, missing, tracing_for(round), rest)) missing.clear();
    });
    std::vector<bool> needed(team_.size());
    for (const longrange::Request& request : missing) {
      for (size_t rank = parts_.rank_at(request.begin()); rank <= parts_.rank_at(request.end - 1); ++rank)
        needed[rank] = true;
    }

    // In each step at least the first rank that is left has all its sources.
    std::vector<uint8_t> done(team_.size());
    while (std::ranges::count(done, 0) > 0) {
      bool ready = true;
      for (size_t rank = 0; rank < team_.size(); ++rank) ready = ready && (!needed[rank] || done[rank] != 0);
      if (ready && done[team_.rank()] == 0) {
        read_sources(written_, part.begin, missing);
        decoded.finish();
        out_.write_at(offset_ + part.begin, bytes_.bytes());
      }
      out_.publish();
      done = team_.share(uint8_t{ready});
    }
  }

  std::vector<ChunkFilter> filters_of(Range part) const {
    std::vector<ChunkFilter> filters;
    for (const size_t number : blocks_of(part)) {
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
    out_.write_fragments();
    hash_.add(part, bytes_.bytes());
  }

  SharedFile& out_;
  uint64_t offset_;
  Team& team_;
  Context context_;
  Slice written_;
  Parts parts_;
  SharedHash hash_;
  longrange::BlockStore store_{0};
  // This rank's part of one round.
  Buffer bytes_;
  uint64_t round_in_memory_ = 0;
};

}  // namespace

void decode_member(const Archive& archive, size_t number, SharedFile& out, Team& team, const Context& context,
                   uint64_t max_part) {
  if (MemberDecoder(archive, number, out, team, context, max_part).run() !=
      archive.members()[number].end.content_hash)
    throw_corrupt("the content does not match its checksum");
}

}  // namespace refrain::cluster
