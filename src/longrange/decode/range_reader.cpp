#include "longrange/decode/range_reader.hpp"

#include <atomic>

#include "io/streams.hpp"
#include "longrange/decode/tracer.hpp"
#include "longrange/format/reference_views.hpp"

namespace refrain::longrange {
namespace {

class RangeReader final : public RandomSource {
 public:
  RangeReader(std::shared_ptr<const BlockCodec> codec, RandomSource& encoded, const Context& context)
      : views_(ReferenceViews::of(context.reference, codec->filters(), context.memory / 4)),
        context_(context),
        store_(views_ ? views_->size() : 0),
        blocks_(context.cache),
        filters_(context.cache),
        restored_(context.cache) {
    const MemberContext member = context.member != nullptr ? *context.member : MemberContext();
    if (member.reach > 0) store_.add_members(member, 0, member.number, context);
    for (const BlockStore::Stream& stream : store_.streams()) earlier_encoded_ += stream.encoded->size();
    store_.add(std::move(codec), std::make_shared<Slice>(encoded), member, context);
  }

  [[nodiscard]] uint64_t size() const override { return store_.end() - start(); }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  void read_at(uint64_t offset, MutableBytes out) override { try_read_at(offset, out, unlimited); }

  bool try_read_at(uint64_t offset, MutableBytes out, uint64_t effort) override {
    if (out.empty()) return true;
    const Extent range{.offset = start() + offset, .size = out.size()};
    std::vector<Unit> units = units_of(range);
    // The range is traced in place, except for units that reach beyond its ends. The next read often needs
    // those.
    std::vector<Request> requests;
    Request middle{.end = range.end(), .target = out, .reverse = false};
    for (Unit& unit : units) {
      if (unit.range.offset >= range.offset && unit.range.end() <= range.end()) continue;
      if (unit.range.end() > range.end()) {
        middle.take_from(unit.range.offset);
      } else {
        middle = middle.take_from(unit.range.end());
      }
      unit.restored = restored_.find(unit.range.offset, unit.range.size);
      if (unit.restored) continue;
      unit.edge.resize(unit.range.size);
      requests.push_back({.end = unit.range.end(), .target = unit.edge.bytes(), .reverse = false});
    }
    if (!middle.empty()) requests.push_back(middle);
    // Fresh memory takes longer than decoding into it, so keeping blocks pays only for a reader that is used
    // again.
    const Tracing how{.earlier = views_.get(),
                      .max_steps = effort / bytes_per_step,
                      .max_encoded = encoded_worth(effort, range.end()),
                      .cache = was_read_.exchange(true) ? &blocks_ : nullptr};
    if (!trace_requests(store_, requests, how, context_)) return false;
    for (Unit& unit : units) {
      if (!unit.restored)
        unit.restored = restore(unit, out.subspan(saturating_subtract(unit.range.offset, range.offset)));
      copy_overlap(std::exchange(unit.restored, nullptr)->bytes(), unit.range.offset, out, range.offset);
    }
    return true;
  }

 private:
  // Filtered bytes that can only be restored together: a chunk of FASTA, or else one region of code.
  struct Unit {
    ChunkFilter filter;
    Extent range;
    Buffer edge{};
    std::shared_ptr<const Buffer> restored{};
  };

  [[nodiscard]] uint64_t start() const { return store_.streams().back().placement.start; }

  // Decoding in order up to `end` spends about half of its time on the blocks, and half on the copying.
  [[nodiscard]] uint64_t encoded_worth(uint64_t effort, uint64_t end) const {
    const Frame& last = store_[store_.find(end - 1)].frame;
    const double share = static_cast<double>(effort) / static_cast<double>(end - store_.start());
    const auto encoded = static_cast<double>(earlier_encoded_ + last.encoded_offset + last.encoded_size);
    return share >= 1 ? unlimited : static_cast<uint64_t>(2 * share * encoded);
  }

  [[nodiscard]] std::shared_ptr<const Buffer> restore(const Unit& unit, Bytes in_place) const {
    auto plain = std::make_shared<Buffer>(unit.range.size);
    restore_chunk(unit.filter, unit.edge.empty() ? in_place.first(plain->size()) : unit.edge.bytes(),
                  plain->bytes());
    return unit.edge.empty() ? plain : restored_.add(unit.range.offset, plain->size(), plain);
  }

  // Those that overlap a range.
  [[nodiscard]] std::vector<Unit> units_of(Extent range) const {
    std::vector<Unit> units;
    const auto add = [&](ChunkFilter filter, size_t size) {
      const Extent unit{.offset = filter.position, .size = size};
      if (size > 0 && unit.offset < range.end() && unit.end() > range.offset)
        units.push_back({.filter = std::move(filter), .range = unit});
    };
    for (size_t number = store_.find(range.offset - ((range.offset - start()) % chunk_size));
         number <= store_.find(range.end() - 1); ++number) {
      auto listed = filters_.find(number, 0);
      if (!listed) {
        listed = std::make_shared<std::vector<ChunkFilter>>(store_.filters(number));
        filters_.add(number, listed->empty() ? 0 : max_filter_bytes, listed);
      }
      for (const ChunkFilter& filter : *listed) {
        const size_t size = std::min(chunk_size, store_.end() - filter.position);
        if (filter.fasta_size > 0) {
          add(filter, size);
          continue;
        }
        for (x86::CodeRegion region : filter.code) {
          check_within_chunk(region, size);
          const uint64_t position = filter.position + std::exchange(region.begin, 0);
          add({.position = position, .code = {region}}, region.size);
        }
      }
    }
    return units;
  }

  std::unique_ptr<ReferenceViews> views_;
  Context context_;
  BlockStore store_;
  uint64_t earlier_encoded_ = 0;
  std::atomic<bool> was_read_ = false;
  TracedBlocks blocks_;
  CachedBlocks<std::vector<ChunkFilter>> filters_;
  CachedBlocks<Buffer> restored_;
};

}  // namespace

std::unique_ptr<RandomSource> open_ranges(std::shared_ptr<const BlockCodec> codec, RandomSource& encoded,
                                          const Context& context) {
  return std::make_unique<RangeReader>(std::move(codec), encoded, context);
}

}  // namespace refrain::longrange
