// A range is a request for bytes. Where a request meets a copy it becomes a request for the copy's
// source, which lies earlier; so going through the blocks from the last to the first visits each
// once. Long chains of copies can shatter a range into more pieces than a full decoding has steps.
// The work is therefore counted, and past that point the data is decoded in order instead.
#include "compressors/longrange/range_reader.hpp"

#include <algorithm>
#include <map>
#include <ranges>

#include "compressors/longrange/block_store.hpp"
#include "compressors/longrange/decode.hpp"
#include "core/parallel.hpp"
#include "core/redecoded.hpp"
#include "io/streams.hpp"
#include "simd/complement.hpp"

namespace refrain::longrange {
namespace {

// The bytes at `source` belong in `target`, perhaps as their reverse complement.
struct Request {
  uint64_t source;
  MutableBytes target;
  bool reverse;

  // Splits off the request for the first `count` source bytes.
  Request take(size_t count) {
    const Request first{
        .source = source, .target = reverse ? target.last(count) : target.first(count), .reverse = reverse};
    target = reverse ? target.first(target.size() - count) : target.subspan(count);
    source += count;
    return first;
  }

  void fill(Bytes bytes) const {
    if (reverse) {
      simd::reverse_complement(bytes, target);
    } else {
      copy_bytes(bytes, target);
    }
  }
};

// Once its first `period` bytes are there, they repeat to its end.
struct Periodic {
  MutableBytes target;
  size_t period;
};

class RangeResolver {
 public:
  RangeResolver(const BlockCodec& codec, BlockStore& store, uint64_t start, const Context& context)
      : codec_(codec),
        store_(store),
        start_(start),
        context_(context),
        jobs_(context.with_memory(context.memory / 2)) {}

  // Returns false if it gave up after `steps` steps.
  bool resolve(uint64_t position, MutableBytes out, uint64_t steps) {
    steps_left_ = steps;
    file({.source = position, .target = out, .reverse = false});
    while (!waiting_.empty()) {
      const auto last = std::prev(waiting_.end());
      const SearchableBlock& searchable = store_.get(last->first);
      std::vector<Request> literals;
      for (std::vector<Request>& requests = last->second; !requests.empty();) {
        if (steps_left_ == 0) return false;
        const Request request = requests.back();
        requests.pop_back();
        split(searchable, request, literals);
      }
      waiting_.erase(last);
      if (!literals.empty()) fill_literals(searchable, std::move(literals));
    }
    jobs_.drain([](bool /*done*/) {});
    // The first period of one may contain others, which were found later.
    for (const auto& [target, period] : std::views::reverse(periodic_)) {
      for (size_t done = period; done < target.size(); done *= 2) {
        copy_bytes(target.first(std::min(done, target.size() - done)), target.subspan(done));
      }
    }
    return true;
  }

 private:
  // Hands the parts of a request to the reference or to the blocks that they lie in.
  void file(Request request) {
    while (!request.target.empty()) {
      if (request.source < start_) {
        const Request part = request.take(std::min(request.target.size(), start_ - request.source));
        scratch_.resize(part.target.size());
        context_.reference->read_at(part.source, scratch_.bytes());
        part.fill(scratch_.bytes());
        continue;
      }
      const size_t number = store_.index().find(request.source - start_);
      const Frame& frame = store_.index()[number];
      const uint64_t block_end = start_ + frame.plain_offset + frame.plain_size;
      waiting_[number].push_back(request.take(std::min(request.target.size(), block_end - request.source)));
    }
  }

  // The source of a request in `literals` counts among the block's literals.
  void split(const SearchableBlock& searchable, Request request, std::vector<Request>& literals) {
    const Block& block = searchable.block;
    const auto after = std::ranges::upper_bound(searchable.starts, request.source - block.position, {},
                                                &SearchableBlock::Start::offset);
    for (auto i = static_cast<size_t>(after - searchable.starts.begin()) - 1; !request.target.empty(); ++i) {
      steps_left_ = saturating_subtract(steps_left_, 1);
      const uint64_t literals_begin = block.position + searchable.starts[i].offset;
      const uint64_t copy_begin =
          i < block.copies.size() ? literals_begin + block.copies[i].literals : block.position + block.span;
      if (request.source < copy_begin) {
        Request& part =
            literals.emplace_back(request.take(std::min(request.target.size(), copy_begin - request.source)));
        part.source = searchable.starts[i].literal + (part.source - literals_begin);
      }
      if (request.target.empty()) break;
      const Copy& copy = block.copies[i];
      follow(copy, copy_begin,
             request.take(std::min(request.target.size(), copy_begin + copy.length - request.source)));
    }
  }

  void follow(const Copy& copy, uint64_t copy_begin, Request request) {
    const uint64_t offset = request.source - copy_begin;
    const size_t size = request.target.size();
    const uint64_t source = copy.source;
    if (copy.reverse) {
      file({.source = source + copy.length - offset - size,
            .target = request.target,
            .reverse = !request.reverse});
      return;
    }
    // A copy that overlaps its source repeats it, so one period is enough, and that lies before the copy.
    const uint64_t period = copy_begin - source;
    if (size > period) {
      periodic_.push_back({.target = request.target, .period = period});
      request.target = request.target.first(period);
    }
    request.source = source + ((request.reverse ? offset + size - request.target.size() : offset) % period);
    file(request.take(std::min(request.target.size(), copy_begin - request.source)));
    request.source = source;
    file(request);
  }

  void fill_literals(const SearchableBlock& searchable, std::vector<Request> requests) {
    const uint64_t memory = codec_.memory(Direction::decode, searchable.layout.literal_count, 0);
    const uint64_t share = std::max(memory, context_.memory / 2 / jobs_.max_jobs());
    jobs_.make_room(share, [](bool /*done*/) {});
    const auto literals = searchable.literals ? searchable.literals : std::make_shared<Buffer>();
    jobs_.submit(share, [this, literals, inner = context_.with_memory(share), layout = searchable.layout,
                         requests = std::move(requests),
                         encoded = literals->empty() ? store_.encoded_literals(searchable) : Buffer()] {
      if (literals->empty()) *literals = codec_.decode_literals(encoded.bytes(), layout, inner);
      for (const Request& request : requests)
        request.fill(literals->bytes().subspan(request.source, request.target.size()));
      return true;
    });
  }

  const BlockCodec& codec_;
  BlockStore& store_;
  uint64_t start_;

  const Context& context_;
  uint64_t steps_left_ = 0;
  // By block number.
  std::map<size_t, std::vector<Request>> waiting_;
  std::vector<Periodic> periodic_;
  Buffer scratch_;
  OrderedJobs<bool> jobs_;
};

class RangeReader final : public RandomSource {
 public:
  RangeReader(const BlockCodec& codec, RandomSource& encoded, const Context& context)
      : codec_(codec),
        context_(context),
        start_(context.reference != nullptr ? context.reference->size() : 0),
        store_(codec, encoded, start_, context),
        in_order_(store_.index().plain_size(), 0, [&codec, &encoded, context](Sink& out) {
          Slice in(encoded);
          decode(codec, in, out, context);
        }) {}

  [[nodiscard]] uint64_t size() const override { return store_.index().plain_size(); }

  void read_at(uint64_t offset, MutableBytes out) override {
    // A step takes about as long as decoding this many bytes in order, and may add two requests.
    constexpr uint64_t bytes_per_step = 64;
    constexpr uint64_t free_steps = 1 << 16;
    const uint64_t steps = std::min(free_steps + ((offset + out.size()) / bytes_per_step),
                                    context_.memory / 8 / sizeof(Request));

    if (!gave_up_)
      gave_up_ = !RangeResolver(codec_, store_, start_, context_).resolve(start_ + offset, out, steps);
    if (gave_up_) in_order_.read_at(offset, out);
    store_.keep_blocks();
  }

 private:
  const BlockCodec& codec_;
  Context context_;
  uint64_t start_;
  BlockStore store_;
  Redecoded in_order_;

  bool gave_up_ = false;
};

}  // namespace

std::unique_ptr<RandomSource> open_ranges(const BlockCodec& codec, RandomSource& encoded,
                                          const Context& context) {
  return std::make_unique<RangeReader>(codec, encoded, context);
}

}  // namespace refrain::longrange
