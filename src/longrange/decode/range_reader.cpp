#include "longrange/decode/range_reader.hpp"

#include "io/streams.hpp"
#include "longrange/decode/decode.hpp"
#include "longrange/decode/range_resolver.hpp"
#include "longrange/format/reference_views.hpp"
#include "pipeline/redecoded.hpp"

namespace refrain::longrange {
namespace {

// Once resolving a range has proved too costly, the data is decoded in order instead.
class RangeReader final : public RandomSource {
 public:
  RangeReader(std::shared_ptr<const BlockCodec> codec, RandomSource& encoded,
              const Surroundings& surroundings, const Context& context)
      : views_(ReferenceViews::of(context.reference, codec->filters(), context.memory / 4)),
        context_(context),
        store_(views_ ? views_->size() : 0) {
    context_.reference = views_.get();
    if (surroundings.reach > 0) store_.add_members(surroundings, surroundings.number, context);
    store_.add(
        std::move(codec), [&encoded] { return std::make_shared<Slice>(encoded); }, surroundings, context);
  }

  [[nodiscard]] uint64_t size() const override { return store_.end() - start(); }

  void read_at(uint64_t offset, MutableBytes out) override {
    if (!in_order_ && !resolve(start() + offset, out))
      in_order_.emplace(size(), 0, [this](Sink& all) { decode_stored(store_, all, context_); });
    if (in_order_) in_order_->read_at(offset, out);
    store_.keep_blocks();
  }

 private:
  // Filtered bytes that can only be restored together: a chunk of FASTA, or else one region of code.
  struct Unit {
    ChunkFilter filter;
    size_t size;
  };
  struct Restored {
    uint64_t position = 0;
    Buffer bytes{};
  };

  [[nodiscard]] uint64_t start() const { return store_.streams().back().placement.start; }

  // Those that overlap a range.
  std::vector<Unit> units_of(uint64_t begin, uint64_t end) {
    std::vector<Unit> units;
    const auto overlaps = [&](uint64_t position, size_t size) {
      return size > 0 && position < end && position + size > begin;
    };
    for (size_t number = store_.find(begin - ((begin - start()) % chunk_size));
         number <= store_.find(end - 1); ++number) {
      if (listed_block_ != number) listed_ = store_.filters(number);
      listed_block_ = number;
      for (const ChunkFilter& filter : listed_) {
        const size_t size = std::min(chunk_size, store_.end() - filter.position);
        if (filter.fasta_size > 0) {
          if (overlaps(filter.position, size)) units.push_back({.filter = filter, .size = size});
          continue;
        }
        for (x86::CodeRegion region : filter.code) {
          check_within_chunk(region, size);
          const uint64_t position = filter.position + std::exchange(region.begin, 0);
          if (overlaps(position, region.size))
            units.push_back({.filter = {.position = position, .code = {region}}, .size = region.size});
        }
      }
    }
    return units;
  }

  // Fills the part of `out` that the latest unit covers, and returns its size.
  size_t copy_from_latest(uint64_t begin, MutableBytes out) {
    const uint64_t from = std::max(begin, latest_.position);
    const size_t count =
        saturating_subtract(std::min(begin + out.size(), latest_.position + latest_.bytes.size()), from);
    if (count > 0)
      copy_bytes(latest_.bytes.bytes().subspan(from - latest_.position, count), out.subspan(from - begin));
    return count;
  }

  bool resolve(uint64_t begin, MutableBytes out) {
    if (begin >= latest_.position) {
      const size_t count = copy_from_latest(begin, out);
      begin += count;
      out = out.subspan(count);
    }
    if (out.empty()) return true;
    const uint64_t end = begin + out.size();
    const std::vector<Unit> units = units_of(begin, end);

    // The range is resolved in place, except for units that reach beyond its ends.
    std::map<uint64_t, Buffer> edges;
    std::vector<Request> requests;
    Request middle{.end = end, .target = out, .reverse = false};
    for (const auto& [filter, size] : units) {
      const uint64_t unit_end = filter.position + size;
      if (filter.position >= begin && unit_end <= end) continue;
      Buffer& edge = edges[filter.position] = Buffer(size);
      requests.push_back({.end = unit_end, .target = edge.bytes(), .reverse = false});
      if (unit_end > end) {
        middle.take_from(filter.position);
      } else {
        middle = middle.take_from(unit_end);
      }
    }
    requests.push_back(middle);

    // A step takes about as long as decoding this many bytes in order. The free ones take milliseconds.
    constexpr uint64_t bytes_per_step = 64;
    constexpr uint64_t free_steps = 1 << 16;
    const uint64_t steps = free_steps + ((end + chunk_size - store_.start()) / bytes_per_step);
    if (!resolve_requests(store_, context_.reference, std::move(requests), steps, context_)) return false;

    for (const auto& [filter, size] : units) {
      const auto edge = edges.find(filter.position);
      Restored restored{.position = filter.position, .bytes = Buffer(size)};
      restore_chunk(filter,
                    edge != edges.end() ? edge->second.bytes() : out.subspan(filter.position - begin, size),
                    restored.bytes.bytes());
      latest_ = std::move(restored);
      copy_from_latest(begin, out);
    }
    return true;
  }

  std::unique_ptr<ReferenceViews> views_;
  Context context_;
  BlockStore store_;
  std::optional<Redecoded> in_order_;
  // These are kept because the next read often goes on from there.
  Restored latest_;
  std::optional<size_t> listed_block_;
  std::vector<ChunkFilter> listed_;
};

}  // namespace

std::unique_ptr<RandomSource> open_ranges(std::shared_ptr<const BlockCodec> codec, RandomSource& encoded,
                                          const Surroundings& surroundings, const Context& context) {
  return std::make_unique<RangeReader>(std::move(codec), encoded, surroundings, context);
}

}  // namespace refrain::longrange
