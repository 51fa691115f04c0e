// A range is a request for bytes. Where a request meets a copy it becomes a request for the copy's
// source, which lies earlier; so one sweep from the last position to the first serves them all.
//
// Chains of copies run into each other: every header of a tar file leads to the one before. So of the
// requests for the same bytes only one goes on, and the others are filled from its target at the end.
// No position is then followed twice. The pieces can still be as small as a byte, so steps are counted.
#include "longrange/decode/tracer.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <deque>
#include <map>
#include <ranges>

#include "runtime/parallel.hpp"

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

// How many requests can wait at once in this memory, beside the blocks that are being decoded.
uint64_t max_requests(const BlockStore& store, uint64_t memory) {
  const BlockCodec& codec = *store.streams().back().codec;
  // The block that is swept, and the literals of two more. The first figure includes literals, which leaves
  // room for the copies of the block that is read ahead.
  const uint64_t blocks =
      codec.largest_decoding_memory() + (2 * codec.memory(Direction::decode, codec.max_literals(), 0));
  return std::clamp(saturating_subtract(memory, blocks), memory / 8, memory / 4 * 3) / request_memory;
}

class Sweep {
 public:
  // It takes what it spends from the limits in `how`.
  Sweep(const BlockStore& store, Tracing& how, const Context& context)
      : store_(store),
        how_(how),
        context_(context),
        max_held_(max_requests(store, context.memory)),
        literal_memory_(context.memory - (max_held_ * request_memory)),
        jobs_(context.with_memory(literal_memory_)) {}

  // Returns false if it reached a limit, or if the requests became too many for the memory.
  bool run(std::span<const Request> requests) {
    if (requests.size() > max_held_) return false;
    for (const Request& request : requests) {
      if (request.end > store_.end()) throw_corrupt("the block index does not agree with the blocks");
      ask(request);
    }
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

  // Hands the parts of a request to the blocks that they lie in, or reads them from what comes earlier.
  void file(Request request) {
    while (!request.empty()) {
      if (request.end > block_begin_) {
        current_.push_back(request.take_from(block_begin_));
        std::ranges::push_heap(current_, EndsEarlier());
        ++held_;
      } else if (request.end > how_.floor) {
        const size_t number = store_.find(request.end - 1);
        waiting_[number].push_back(request.take_from(std::max(store_[number].position, how_.floor)));
        ++held_;
      } else {
        const Request piece = request.take_from(saturating_subtract(request.end, chunk_size));
        scratch_.resize(piece.target.size());
        how_.earlier->read_at(piece.begin(), scratch_.bytes());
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
    if (!spend(how_.max_encoded, store_[number].frame.encoded_size)) return false;
    loading_.wait();
    const std::shared_ptr<const SearchableBlock> loaded =
        ahead_ && ahead_->block.position == store_[number].position ? ahead_
                                                                    : load(number, current_.front().end);
    ahead_ = nullptr;
    if (context_.threads > 1 && waiting_.contains(number - 1) && store_[number - 1].stream)
      loading_.start([this, number] { ahead_ = load(number - 1, unlimited); });
    const SearchableBlock& searchable = *loaded;
    const Block& block = searchable.block;
    block_begin_ = std::max(block.position, how_.floor);
    // These count their positions among the block's literals.
    std::vector<Request> literals;
    size_t i = block.copies.size();
    while (!current_.empty()) {
      for (Request request = take_latest(); !request.empty();) {
        if (!spend(how_.max_steps, 1) || held_ + literals.size() > max_held_) return false;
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
    if (!literals.empty()) fill_literals(number, searchable.layout, std::move(literals));
    return true;
  }

  static bool spend(uint64_t& left, uint64_t cost) { return (left = saturating_subtract(left, cost)) > 0; }

  [[nodiscard]] std::shared_ptr<const SearchableBlock> load(size_t number, uint64_t end) const {
    if (how_.cache == nullptr) return std::make_shared<SearchableBlock>(store_.copies(number, end, context_));
    if (auto found = how_.cache->copies.find(number, 0)) return found;
    auto block = std::make_shared<SearchableBlock>(store_.copies(number, unlimited, context_));
    return how_.cache->copies.add(
        number, block->starts.size() * (sizeof(Copy) + sizeof(SearchableBlock::Start)), block);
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
    spend(how_.max_steps, 1);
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
  void fill_literals(size_t number, const BlockLayout& layout, std::vector<Request> requests) {
    const uint64_t memory =
        store_.stream_of(number).codec->memory(Direction::decode, layout.literal_count, 0);
    const uint64_t share = std::max(memory, literal_memory_ / jobs_.max_jobs());
    jobs_.make_room(share, [](bool /*done*/) {});
    jobs_.submit(share, [this, number, layout, share, requests = std::move(requests)] {
      const auto decode = [&] {
        const uint64_t wanted = how_.cache != nullptr ? unlimited : requests.front().end;
        return std::make_shared<const Buffer>(
            store_.literals(number, layout, wanted, context_.with_memory(share)));
      };
      const auto literals =
          how_.cache != nullptr ? how_.cache->literals.get(number, layout.literal_count, decode) : decode();
      for (const Request& request : requests)
        deliver(request.target, literals->bytes().subspan(request.begin(), request.target.size()),
                request.reverse);
      return true;
    });
  }

  const BlockStore& store_;
  Tracing& how_;
  const Context& context_;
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
  std::shared_ptr<const SearchableBlock> ahead_;
  OrderedJobs<bool> jobs_;
  Background loading_{context_};
};

// Requests that are too scattered for one sweep are halved.
bool trace_in_halves(const BlockStore& store, std::span<const Request> requests, Tracing& how,
                     const Context& context) {
  store.begin_pass();
  if (Sweep(store, how, context).run(requests)) return true;
  if (how.max_steps == 0 || how.max_encoded == 0) return false;
  std::array<Request, 2> halves{requests.front()};
  if (requests.size() == 1) {
    if (halves[0].target.size() == 1)
      throw Error(ErrorCode::memory_limit, "tracing a copy needs more memory; raise --memory");
    halves[1] = halves[0].take_from(halves[0].end - (halves[0].target.size() / 2));
    requests = halves;
  }
  return trace_in_halves(store, requests.first(requests.size() / 2), how, context) &&
         trace_in_halves(store, requests.subspan(requests.size() / 2), how, context);
}

}  // namespace

SearchableBlock::SearchableBlock(BlockCopies copies) : BlockCopies(std::move(copies)) {
  Start next{};
  starts.reserve(block.copies.size() + 1);
  for (const Copy& copy : block.copies) {
    starts.push_back(next);
    next = {.offset = next.offset + copy.literals + copy.length, .literal = next.literal + copy.literals};
  }
  starts.push_back(next);
}

size_t SearchableBlock::find(uint64_t position, size_t from) const {
  const uint64_t offset = position - block.position;
  size_t first = from;
  for (size_t stride = 1; starts[first].offset > offset; stride *= 2) {
    from = first;
    first -= std::min(stride, first);
  }
  const auto between = std::span(starts).subspan(first, from - first + 1);
  return first +
         static_cast<size_t>(std::ranges::upper_bound(between, offset, {}, &Start::offset) -
                             between.begin()) -
         1;
}

bool trace_requests(const BlockStore& store, std::span<const Request> requests, Tracing how,
                    const Context& context) {
  how.floor = std::max(how.floor, store.start());
  return trace_in_halves(store, requests, how, context);
}

}  // namespace refrain::longrange
