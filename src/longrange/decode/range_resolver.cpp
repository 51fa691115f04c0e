// A range is a request for bytes. Where a request meets a copy it becomes a request for the copy's
// source, which lies earlier; so one sweep from the last position to the first serves them all.
//
// Chains of copies run into each other: every header of a tar file leads to the one before. So of the
// requests for the same bytes only one goes on, and the others are filled from its target at the end.
// No position is then followed twice. The pieces can still be as small as a byte, so steps are counted.
#include "longrange/decode/range_resolver.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <map>
#include <ranges>

#include "runtime/parallel.hpp"
#include "simd/complement.hpp"

namespace refrain::longrange {
namespace {

// A request or an echo, with the spare room of the vector that it is in.
constexpr uint64_t request_memory = 48;

struct EndsEarlier {
  bool operator()(const Request& a, const Request& b) const { return a.end < b.end; }
};

// A part of the range that is filled from another part.
struct Echo {
  Bytes from;
  MutableBytes target;
  bool reverse;
};

class RangeResolver {
 public:
  RangeResolver(BlockStore& store, RandomSource* reference, uint64_t steps, const Context& context)
      : store_(store),
        reference_(reference),
        context_(context),
        steps_left_(steps),
        max_held_(max_requests(store, context.memory)),
        literal_memory_(context.memory - (max_held_ * request_memory)),
        jobs_(context.with_memory(literal_memory_)) {}

  bool resolve(std::vector<Request> requests) {
    for (const Request& request : requests) ask(request);
    requests = std::vector<Request>();
    while (!waiting_.empty()) {
      auto last = waiting_.extract(std::prev(waiting_.end()));
      if (!sweep_block(last.key(), std::move(last.mapped()))) return false;
    }
    jobs_.drain([](bool /*done*/) {});
    // What an echo reads may contain others, but only such as were found after it.
    for (const Echo& echo : std::views::reverse(echoes_)) deliver(echo.target, echo.from, echo.reverse);
    return true;
  }

 private:
  // Most copies within a long range read from that range itself. Each is then an echo at once, which is
  // several times quicker than filing it and finding the overlap later.
  void ask(const Request& request) {
    // Shorter requests would make the map large, and seldom hold a whole source.
    constexpr size_t least_long = KiB;
    const auto holds = [&](auto found) {
      return found != long_.end() && found->second.begin() <= request.begin() && request.end <= found->first;
    };
    if (request.empty()) return;
    const auto next = holds(last_hit_) ? last_hit_ : long_.upper_bound(request.begin());
    if (holds(next)) {
      last_hit_ = next;
      add_echo({.from = next->second.target_of(request.begin(), request.end),
                .target = request.target,
                .reverse = request.reverse != next->second.reverse});
      return;
    }
    if (request.target.size() >= least_long && (next == long_.end() || next->second.begin() >= request.end)) {
      long_.emplace_hint(next, request.end, request);
      held_ += 2;
    }
    file(request);
  }

  // Hands the parts of a request to the blocks that they lie in, or to the reference.
  void file(Request request) {
    while (!request.empty()) {
      if (request.end > block_begin_) {
        current_.push_back(request.take_from(block_begin_));
        std::ranges::push_heap(current_, EndsEarlier());
        ++held_;
      } else if (request.end > store_.start()) {
        const size_t number = store_.find(request.end - 1);
        waiting_[number].push_back(request.take_from(store_[number].position));
        ++held_;
      } else {
        const Request piece = request.take_from(saturating_subtract(request.end, chunk_size));
        scratch_.resize(piece.target.size());
        reference_->read_at(piece.begin(), scratch_.bytes());
        deliver(piece.target, scratch_.bytes(), piece.reverse);
      }
    }
  }

  Request take_latest() {
    std::ranges::pop_heap(current_, EndsEarlier());
    const Request latest = current_.back();
    current_.pop_back();
    --held_;
    return latest;
  }

  bool sweep_block(size_t number, std::vector<Request> requests) {
    context_.poll();
    if (!store_[number].stream) {
      for (const Request& in_gap : requests) std::ranges::fill(in_gap.target, 0);
      held_ -= requests.size();
      return true;
    }
    current_ = std::move(requests);
    std::ranges::make_heap(current_, EndsEarlier());
    loading_.wait();
    const SearchableBlock& searchable = store_.get(number, current_.front().end, context_);
    if (context_.threads > 1 && waiting_.contains(number - 1) && store_[number - 1].stream)
      loading_.start(store_.read_ahead(number - 1, context_));
    const Block& block = searchable.block;
    block_begin_ = block.position;
    // These count their positions among the block's literals.
    std::vector<Request> literals;
    size_t i = block.copies.size();
    while (!current_.empty()) {
      for (Request request = take_latest(); !request.empty();) {
        if (steps_left_ == 0 || held_ + literals.size() > max_held_) return false;
        --steps_left_;
        i = searchable.find(request.end - 1, i);
        const uint64_t literals_begin = block.position + searchable.starts[i].offset;
        const uint64_t copy_begin =
            i < block.copies.size() ? literals_begin + block.copies[i].literals : unlimited;
        const bool copied = request.end > copy_begin;
        Request piece = request.take_from(copied ? copy_begin : literals_begin);
        absorb_overlaps(piece);
        if (copied) {
          follow(block.copies[i], copy_begin, piece);
        } else {
          piece.end = searchable.starts[i].literal + (piece.end - literals_begin);
          literals.push_back(piece);
        }
      }
    }
    if (!literals.empty()) fill_literals(searchable, std::move(literals));
    return true;
  }

  // No other request ends after `piece`, so those that reach into it can have that part from it.
  void absorb_overlaps(const Request& piece) {
    while (!current_.empty() && current_.front().end > piece.begin()) {
      Request other = take_latest();
      const Request shared = other.take_from(piece.begin());
      add_echo({.from = piece.target_of(shared.begin(), shared.end),
                .target = shared.target,
                .reverse = shared.reverse != piece.reverse});
      file(other);
    }
  }

  void add_echo(const Echo& echo) {
    steps_left_ = saturating_subtract(steps_left_, 1);
    echoes_.push_back(echo);
    ++held_;
  }

  void follow(const Copy& copy, uint64_t copy_begin, Request request) {
    const uint64_t source = copy.source;
    uint64_t offset = request.begin() - copy_begin;
    if (copy.reverse) {
      ask({.end = source + copy.length - offset, .target = request.target, .reverse = !request.reverse});
      return;
    }
    const uint64_t period = copy_begin - source;
    if (offset + request.target.size() <= period) {
      request.end -= period;
      ask(request);
      return;
    }
    // A copy that overlaps its source repeats it, so one period is enough, and that lies before the copy.
    if (request.target.size() > period) {
      repeat_start(request.target, period);
      if (request.reverse) offset += request.target.size() - period;
      request.target = request.target.first(period);
    }
    request.end = source + (offset % period) + request.target.size();
    if (request.end > copy_begin) {
      Request wrapped = request.take_from(copy_begin);
      wrapped.end -= period;
      file(wrapped);
    }
    file(request);
  }

  // Each echo doubles what is there.
  void repeat_start(MutableBytes target, size_t period) {
    for (size_t done = period * std::bit_floor((target.size() - 1) / period); done >= period; done /= 2) {
      const size_t count = std::min(done, target.size() - done);
      add_echo({.from = target.first(count), .target = target.subspan(done, count), .reverse = false});
    }
  }

  // The first of `requests` is the latest.
  void fill_literals(const SearchableBlock& searchable, std::vector<Request> requests) {
    const BlockCodec& codec = *store_.stream_of(searchable.number).codec;
    const uint64_t memory = codec.memory(Direction::decode, searchable.layout.literal_count, 0);
    const uint64_t share = std::max(memory, literal_memory_ / jobs_.max_jobs());
    jobs_.make_room(share, [](bool /*done*/) {});
    const auto literals = searchable.literals ? searchable.literals : std::make_shared<Buffer>();
    const uint64_t wanted = searchable.literals ? unlimited : requests.front().end;
    jobs_.submit(share, [&codec, literals, wanted, inner = context_.with_memory(share),
                         layout = searchable.layout, requests = std::move(requests),
                         encoded = literals->empty() ? store_.encoded_literals(searchable) : Buffer()] {
      if (literals->empty()) *literals = codec.decode_literals(encoded.bytes(), layout, inner, wanted);
      for (const Request& request : requests) {
        deliver(request.target, literals->bytes().subspan(request.begin(), request.target.size()),
                request.reverse);
      }
      return true;
    });
  }

  BlockStore& store_;
  RandomSource* reference_;
  const Context& context_;
  uint64_t steps_left_;
  // The number of requests and echoes.
  uint64_t held_ = 0;
  uint64_t max_held_;
  uint64_t literal_memory_;

  // The block that is being swept, and its requests as a heap.
  uint64_t block_begin_ = unlimited;
  std::vector<Request> current_;
  // Those of earlier blocks, by block number.
  std::map<size_t, std::vector<Request>> waiting_;
  std::deque<Echo> echoes_;
  // Long requests that do not overlap, by their ends. They may have been served in part.
  std::map<uint64_t, Request> long_;
  std::map<uint64_t, Request>::iterator last_hit_ = long_.end();
  Buffer scratch_;
  OrderedJobs<bool> jobs_;
  Background loading_{context_};
};

}  // namespace

void deliver(MutableBytes target, Bytes bytes, bool reverse) {
  if (reverse) {
    simd::reverse_complement(bytes, target);
  } else {
    copy_bytes(bytes, target);
  }
}

uint64_t max_requests(const BlockStore& store, uint64_t memory) {
  const BlockCodec& codec = *store.streams().back().codec;
  // The block that is swept, and the literals of two more. The first figure includes literals, which leaves
  // room for the copies of the block that is read ahead.
  const uint64_t blocks =
      codec.largest_decoding_memory() + (2 * codec.memory(Direction::decode, codec.max_literals(), 0));
  return std::clamp(saturating_subtract(memory, blocks), memory / 8, memory / 4 * 3) / request_memory;
}

bool resolve_requests(BlockStore& store, RandomSource* reference, std::vector<Request> requests,
                      uint64_t max_steps, const Context& context) {
  store.begin_pass();
  return RangeResolver(store, reference, max_steps, context).resolve(std::move(requests));
}

}  // namespace refrain::longrange
