#include "text/sparse_suffix_array.hpp"

#include "io/golden_ratio.hpp"
#include "simd/compare.hpp"
#include "text/keyed_sort.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

// Enough to hide the cost of scheduling a task.
constexpr size_t samples_per_task = 8192;
// Random accesses are prefetched this many samples ahead, to hide the latency of memory.
constexpr uint32_t samples_ahead = 16;

class SegmentRanker {
 public:
  SegmentRanker(Bytes text, const SynchronizingSet& samples, const Context& context)
      : text_(text), samples_(samples), context_(context) {}

  /// Returns the number of distinct segments.
  uint32_t rank(LargeArray<uint32_t> fingerprints, std::span<uint32_t> names) const {
    guess_twins(std::move(fingerprints), names);
    confirm_twins(names);
    return rank_by_twins(names);
  }

 private:
  [[nodiscard]] Bytes segment(size_t sample) const {
    return text_.first(std::min(text_.size(), samples_.context_end(sample + 1))).subspan(samples_[sample]);
  }

  // The twin of a sample is an earlier one with the same segment, or else itself.
  void guess_twins(LargeArray<uint32_t> hashes, std::span<uint32_t> twins) const {
    // Two contexts and their distance fix a segment: what lies between them is periodic.
    for (size_t i = 0; i + 1 < hashes.size(); ++i) {
      const uint64_t contexts = (uint64_t{hashes[i]} << 32) | hashes[i + 1];
      const uint64_t mixed = (contexts * golden_multiplier) + samples_[i + 1] - samples_[i];
      hashes[i] = static_cast<uint32_t>(((mixed ^ (mixed >> 32)) * golden_multiplier) >> 32);
    }
    LargeArray<uint32_t> table(2 * hashes.size());
    const auto home = [&](uint32_t sample) { return (uint64_t{hashes[sample]} * hashes.size()) >> 31; };
    uint32_t follower = 0;
    for (uint32_t i = 0; i < twins.size(); ++i) {
      // Inside a repeat, a sample's twin follows the previous sample's twin, so the table is not needed.
      if (follower >= i || hashes[follower] != hashes[i]) {
        if (size_t{i} + samples_ahead < twins.size()) __builtin_prefetch(&table[home(i + samples_ahead)]);
        size_t slot = home(i);
        while (table[slot] != 0 && hashes[table[slot] - 1] != hashes[i]) {
          if (++slot == table.size()) slot = 0;
        }
        if (table[slot] == 0) table[slot] = i + 1;
        follower = table[slot] - 1;
      }
      twins[i] = follower++;
    }
  }

  void confirm_twins(std::span<uint32_t> twins) const {
    parallel_ranges(context_, twins.size(), samples_per_task, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        if (twins[i] == i) continue;
        // Neighbouring segments share 2 tau bytes, which need not be compared twice.
        const size_t known = i > begin && twins[i - 1] + 1 == twins[i] ? 2 * samples_.tau() : 0;
        if (text_of(segment(i).subspan(known)) != text_of(segment(twins[i]).subspan(known))) {
          twins[i] = static_cast<uint32_t>(i);
        }
      }
    });
  }

  // Replaces each twin with the rank of its segment.
  [[nodiscard]] uint32_t rank_by_twins(std::span<uint32_t> twins) const {
    LargeArray<uint32_t> originals(twins.size());
    size_t count = 0;
    for (uint32_t i = 0; i < twins.size(); ++i) {
      if (twins[i] == i) originals[count++] = i;
    }
    originals.resize(count);
    keyed_sort(
        originals.span(), [&](uint32_t sample) { return leading_key(segment(sample)); },
        [&](uint32_t a, uint32_t b) { return text_of(segment(a)) < text_of(segment(b)); }, context_);
    // After a collision there can be several originals of one segment.
    LargeArray<uint8_t> differs(count);
    parallel_ranges(context_, count, samples_per_task, [&](size_t begin, size_t end) {
      for (size_t i = std::max<size_t>(begin, 1); i < end; ++i) {
        differs[i] = text_of(segment(originals[i - 1])) != text_of(segment(originals[i])) ? 1 : 0;
      }
    });
    LargeArray<uint32_t> original_ranks(twins.size());
    uint32_t rank = 0;
    for (size_t i = 0; i < count; ++i) original_ranks[originals[i]] = rank += differs[i];
    for (size_t i = 0; i < twins.size(); ++i) twins[i] = twins[i] == i ? original_ranks[i] : twins[twins[i]];
    return rank + 1;
  }

  Bytes text_;
  const SynchronizingSet& samples_;
  const Context& context_;
};

// Kasai's method: a match that covers the next sample's context carries over to that sample.
void find_sample_lcps(Bytes text, const SynchronizingSet& samples, size_t begin, size_t end,
                      SparseSuffixArray& array) {
  uint64_t length = 0;
  size_t neighbour = 0;
  for (size_t i = begin; i < end; ++i) {
    if (i + samples_ahead < end) {
      __builtin_prefetch(&array.order[array.ranks[i + samples_ahead]]);
      __builtin_prefetch(&array.lcp[array.ranks[i + samples_ahead]]);
    }
    const bool carries = i > begin && samples[i - 1] + length >= samples.context_end(i);
    length = carries ? length - (samples[i] - samples[i - 1]) : 0;
    const uint32_t rank = array.ranks[i];
    if (rank == 0) continue;
    const size_t previous = std::exchange(neighbour, array.order[rank - 1]);
    if (!carries || neighbour != previous + 1) {
      length +=
          simd::common_prefix(text.subspan(samples[i] + length), text.subspan(samples[neighbour] + length));
    }
    array.lcp[rank] = length;
  }
}

}  // namespace

SparseSuffixArray::SparseSuffixArray(Bytes text, SynchronizingSet& samples, const Context& context)
    : ranks(samples.size()) {
  const Phase phase(context, "sparse suffix array");
  const size_t size = samples.size();
  if (size == 0) return;
  // The ranks of the segments are dead once the suffixes are sorted, so they share an array.
  const uint32_t alphabet =
      SegmentRanker(text, samples, context).rank(samples.take_fingerprints(), ranks.span());
  order.resize(size);
  sort_integer_suffixes(ranks.span(), alphabet, order.span());
  parallel_ranges(context, size, 8 * samples_per_task, [&](size_t begin, size_t end) {
    for (size_t rank = begin; rank < end; ++rank) ranks[order[rank]] = static_cast<uint32_t>(rank);
  });
  lcp.resize(size);
  // Few ranges, since the first match of each is compared in full and can be as long as the text.
  const size_t ranges = context.threads == 1 ? 1 : 4 * context.threads;
  parallel_ranges(context, size, divide_up(size, ranges),
                  [&](size_t begin, size_t end) { find_sample_lcps(text, samples, begin, end, *this); });
}

}  // namespace refrain
