// A range is a request for bytes. Where a request meets a copy it becomes a request for the copy's
// source, which lies earlier; so one sweep from the last position to the first serves them all.
//
// Chains of copies run into each other: every header of a tar file leads to the one before. So of the
// requests for the same bytes only one goes on, and the others are filled from its target at the end.
// No position is then followed twice. The pieces can still be as small as a byte, so steps are counted.
#include "compressors/longrange/range_resolver.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <ranges>

#include "core/parallel.hpp"
#include "simd/complement.hpp"

namespace refrain::longrange {
namespace {

void deliver(MutableBytes target, Bytes bytes, bool reverse) {
  if (reverse) {
    simd::reverse_complement(bytes, target);
  } else {
    copy_bytes(bytes, target);
  }
}

// The bytes before `end` belong in `target`, perhaps as their reverse complement.
struct Request {
  uint64_t end;
  MutableBytes target;
  bool reverse;

  [[nodiscard]] uint64_t begin() const { return end - target.size(); }
  [[nodiscard]] bool empty() const { return target.empty(); }
  // Where the bytes from `from` up to `to` belong.
  [[nodiscard]] MutableBytes target_of(uint64_t from, uint64_t to) const {
    return target.subspan(reverse ? end - to : from - begin(), to - from);
  }
  // Splits off what it asks for from `position` on.
  Request take_from(uint64_t position) {
    position = std::max(position, begin());
    const Request last{.end = end, .target = target_of(position, end), .reverse = reverse};
    target = target_of(begin(), position);
    end = position;
    return last;
  }
};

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
  RangeResolver(const BlockCodec& codec, BlockStore& store, uint64_t steps, const Context& context)
      : codec_(codec),
        store_(store),
        context_(context),
        steps_left_(steps),
        jobs_(context.with_memory(context.memory / 2)) {}

  bool resolve(Request range) {
    file(range);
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
  // Hands the parts of a request to the blocks that they lie in, or to the reference.
  void file(Request request) {
    const uint64_t start = store_.start();
    while (!request.empty()) {
      if (request.end > block_begin_) {
        current_.push_back(request.take_from(block_begin_));
        std::ranges::push_heap(current_, EndsEarlier());
      } else if (request.end > start) {
        const size_t number = store_.index().find(request.end - 1 - start);
        waiting_[number].push_back(request.take_from(start + store_.index()[number].plain_offset));
      } else {
        scratch_.resize(request.target.size());
        context_.reference->read_at(request.begin(), scratch_.bytes());
        deliver(request.target, scratch_.bytes(), request.reverse);
        return;
      }
    }
  }

  Request take_latest() {
    std::ranges::pop_heap(current_, EndsEarlier());
    const Request latest = current_.back();
    current_.pop_back();
    return latest;
  }

  bool sweep_block(size_t number, std::vector<Request> requests) {
    current_ = std::move(requests);
    std::ranges::make_heap(current_, EndsEarlier());
    const SearchableBlock& searchable = store_.get(number, current_.front().end);
    const Block& block = searchable.block;
    block_begin_ = block.position;
    // These count their positions among the block's literals.
    std::vector<Request> literals;
    size_t i = block.copies.size();
    while (!current_.empty()) {
      for (Request request = take_latest(); !request.empty();) {
        if (steps_left_ == 0) return false;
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
  }

  void follow(const Copy& copy, uint64_t copy_begin, Request request) {
    const uint64_t source = copy.source;
    uint64_t offset = request.begin() - copy_begin;
    if (copy.reverse) {
      file({.end = source + copy.length - offset, .target = request.target, .reverse = !request.reverse});
      return;
    }
    const uint64_t period = copy_begin - source;
    if (offset + request.target.size() <= period) {
      request.end -= period;
      file(request);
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
    const uint64_t memory = codec_.memory(Direction::decode, searchable.layout.literal_count, 0);
    const uint64_t share = std::max(memory, context_.memory / 2 / jobs_.max_jobs());
    jobs_.make_room(share, [](bool /*done*/) {});
    const auto literals = searchable.literals ? searchable.literals : std::make_shared<Buffer>();
    const uint64_t wanted = searchable.literals ? unlimited : requests.front().end;
    jobs_.submit(share, [this, literals, wanted, inner = context_.with_memory(share),
                         layout = searchable.layout, requests = std::move(requests),
                         encoded = literals->empty() ? store_.encoded_literals(searchable) : Buffer()] {
      if (literals->empty()) *literals = codec_.decode_literals(encoded.bytes(), layout, inner, wanted);
      for (const Request& request : requests) {
        deliver(request.target, literals->bytes().subspan(request.begin(), request.target.size()),
                request.reverse);
      }
      return true;
    });
  }

  const BlockCodec& codec_;
  BlockStore& store_;
  const Context& context_;
  uint64_t steps_left_;

  // The block that is being swept, and its requests as a heap.
  uint64_t block_begin_ = unlimited;
  std::vector<Request> current_;
  // Those of earlier blocks, by block number.
  std::map<size_t, std::vector<Request>> waiting_;
  std::vector<Echo> echoes_;
  Buffer scratch_;
  OrderedJobs<bool> jobs_;
};

}  // namespace

bool resolve_range(const BlockCodec& codec, BlockStore& store, uint64_t offset, MutableBytes out,
                   const Context& context) {
  // A step takes about as long as decoding this many bytes in order, and may add two requests or an echo.
  constexpr uint64_t bytes_per_step = 64;
  constexpr uint64_t free_steps = 1 << 16;
  const uint64_t end = offset + out.size();
  const uint64_t steps = std::min(free_steps + (end / bytes_per_step), context.memory / 8 / sizeof(Request));
  return RangeResolver(codec, store, steps, context)
      .resolve({.end = store.start() + end, .target = out, .reverse = false});
}

}  // namespace refrain::longrange
