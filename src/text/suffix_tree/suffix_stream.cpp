#include "text/suffix_tree/suffix_stream.hpp"

#include <random>
#include <vector>

#include "io/hash.hpp"
#include "text/poll_intervals.hpp"
#include "text/sort_by_key.hpp"
#include "text/suffix_tree/difference_cover.hpp"

namespace refrain {
namespace {

// With this many splitters, buckets are small enough that the text they point to mostly stays in the cache
// while one is sorted.
constexpr size_t max_splitters = 4095;
// Suffixes that agree in this many keys of 8 bytes probably lie in a long repeat, where the cover is quicker.
constexpr unsigned max_keys = 6;

template <TextIndex Index>
class BlockwiseSorter {
 public:
  BlockwiseSorter(Bytes text, const Context& context)
      : text_(text), context_(context), order_(text, context) {
    choose_splitters();
    find_next_buckets();
  }

  void run(uint64_t round_size, const BatchUse<SortedSuffix>& use) {
    const size_t buckets = splitters_.size() + 1;
    std::vector<size_t> sizes(buckets);
    scan(0, buckets, [&](size_t bucket, size_t /*position*/) { ++sizes[bucket]; });
    LargeArray<Index> positions(std::max(round_size, std::ranges::max(sizes)));
    std::vector<size_t> ends(buckets);
    use(std::array{SortedSuffix{.position = text_.size(), .shared = 0}});
    for (size_t first = 0, last = 0; first < buckets; first = last) {
      for (size_t used = 0; last < buckets && used + sizes[last] <= positions.size(); ++last) {
        ends[last] = used;
        used += sizes[last];
      }
      scan(first, last,
           [&](size_t bucket, size_t position) { positions[ends[bucket]++] = static_cast<Index>(position); });
      for (size_t bucket = first; bucket < last; ++bucket) {
        context_.poll();
        sort_bucket(bucket, positions.span().first(ends[bucket]).last(sizes[bucket]));
        use(batch_);
      }
    }
  }

 private:
  /// Both are included.
  struct BucketRange {
    size_t lowest = 0, highest = max_splitters;
  };

  [[nodiscard]] uint64_t key_at(size_t position) const { return leading_key(text_.subspan(position)); }

  // The seed is a hash of the text, so nobody can construct a text on which the splitters are bad.
  void choose_splitters() {
    std::mt19937_64 random(hash64(text_));
    splitters_.resize(std::min(max_splitters, text_.size() / 32));
    for (size_t& position : splitters_) position = random() % text_.size();
    std::ranges::sort(splitters_, [&](size_t a, size_t b) { return order_.less(a, b); });
    for (const size_t position : splitters_) keys_.push_back(key_at(position));
    keys_.push_back(unlimited);
    for (const uint64_t key : keys_) {
      const auto end = std::upper_bound(keys_.begin(), keys_.end() - 1, key);
      ends_of_equal_keys_.push_back(static_cast<size_t>(end - keys_.begin()));
    }
  }

  // Suffixes with the same first byte keep their order without it. In runs and tandem repeats, where keys
  // tell few splitters apart, the bucket of one position therefore leaves only a few for the next.
  void find_next_buckets() {
    const auto bucket_after = [&](size_t splitter) {
      const auto less = [&](size_t a, size_t b) { return order_.less(a, b); };
      return static_cast<size_t>(std::ranges::upper_bound(splitters_, splitters_[splitter] + 1, less) -
                                 splitters_.begin());
    };
    next_buckets_.resize(splitters_.size() + 1);
    for (size_t bucket = 1; bucket < splitters_.size(); ++bucket) {
      if (text_[splitters_[bucket - 1]] == text_[splitters_[bucket]])
        next_buckets_[bucket] = {bucket_after(bucket - 1), bucket_after(bucket)};
    }
  }

  // Bucket b holds the suffixes from splitter b - 1 to before splitter b. Calls found(bucket, position)
  // for those in the buckets from `first` to before `last`.
  template <typename Found>
  void scan(size_t first, size_t last, const Found& found) const {
    // The candidates of a chunk stay in the first-level cache.
    constexpr size_t chunk = 1024;
    const uint64_t lowest = first == 0 ? 0 : keys_[first - 1];
    const uint64_t spread = keys_[last - 1] - lowest;
    const Bytes text = text_;
    std::array<KeyedSuffix, chunk> candidates{};
    std::array<size_t, chunk> buckets{};
    size_t after_found = 0;
    size_t found_in = 0;
    for (size_t begin = 0; begin < text_.size(); begin += chunk) {
      if (begin % quick_steps_per_poll == 0) context_.poll();
      size_t count = 0;
      for (size_t position = begin; position < std::min(begin + chunk, text.size()); ++position) {
        const uint64_t key = leading_key(text.subspan(position));
        candidates[count] = {.key = key, .position = position};
        count += key - lowest <= spread ? 1U : 0U;
      }
      // Binary searches by key, level by level, so that they overlap.
      std::fill_n(buckets.begin(), count, first);
      for (size_t range = last - first; range > 1; range -= range / 2) {
        for (size_t i = 0; i < count; ++i) {
          buckets[i] +=
              (range / 2) * static_cast<size_t>(keys_[buckets[i] + (range / 2) - 1] < candidates[i].key);
        }
      }
      for (size_t i = 0; i < count; ++i) {
        const size_t position = candidates[i].position;
        const size_t bucket =
            settle_ties(candidates[i], buckets[i], position == after_found ? found_in : 0, first, last);
        if (bucket == last) continue;
        found(bucket, position);
        after_found = position + 1;
        found_in = bucket;
      }
    }
  }

  // The true bucket, given the first that the key allows; `last` if it is outside the range. `previous` is
  // the bucket of the position before, or 0 if that is not known.
  [[nodiscard]] size_t settle_ties(const KeyedSuffix& suffix, size_t bucket, size_t previous, size_t first,
                                   size_t last) const {
    const auto precedes = [&](size_t splitter) { return order_.less(suffix.position, splitters_[splitter]); };
    const BucketRange& allowed = next_buckets_[previous];
    if (first > 0 && suffix.key == keys_[first - 1] && allowed.lowest < first && precedes(first - 1))
      return last;
    if (last <= splitters_.size() && suffix.key == keys_[last - 1] && allowed.highest >= last &&
        !precedes(last - 1))
      return last;
    if (keys_[bucket] != suffix.key) return bucket;
    size_t end = std::min({ends_of_equal_keys_[bucket], last - 1, allowed.highest});
    for (bucket = std::max(bucket, allowed.lowest); bucket < end;) {
      const size_t middle = (bucket + end) / 2;
      if (precedes(middle)) {
        end = middle;
      } else {
        bucket = middle + 1;
      }
    }
    return bucket;
  }

  void sort_bucket(size_t bucket, std::span<const Index> positions) {
    batch_.resize(positions.size());
    if (positions.empty()) return;
    // The keys start after what both splitters, and so all suffixes between them, share.
    const bool enclosed = bucket > 0 && bucket < splitters_.size();
    const size_t depth = enclosed ? order_.shared(splitters_[bucket - 1], splitters_[bucket]) : 0;
    keyed_.resize(positions.size());
    std::ranges::transform(positions, keyed_.begin(),
                           [](uint64_t position) { return KeyedSuffix{.key = 0, .position = position}; });
    sort_from(0, keyed_.size(), depth, max_keys);
    batch_[0].shared = order_.shared(previous_, keyed_[0].position);
    for (size_t i = 0; i < keyed_.size(); ++i) {
      const size_t position = keyed_[i].position;
      // Keys are padded with zeros past the end of the text, and so may agree for too long.
      const size_t most = text_.size() - std::max(std::exchange(previous_, position), position);
      batch_[i] = {.position = position, .shared = std::min(batch_[i].shared, most)};
    }
  }

  // Sorts a range of the bucket whose suffixes share `depth` bytes, 8 bytes at a time, and notes what each
  // but the first shares with the one before.
  void sort_from(size_t first, size_t end, size_t depth, unsigned keys_left) {
    // The text is prefetched this many suffixes ahead, to hide the latency of memory.
    constexpr size_t lookahead = 24;
    const std::span<KeyedSuffix> group = std::span(keyed_).subspan(first, end - first);
    if (keys_left == 0) {
      std::ranges::sort(group, [&](size_t a, size_t b) { return order_.less(a, b); }, &KeyedSuffix::position);
      for (size_t i = first + 1; i < end; ++i) {
        batch_[i].shared = order_.shared(keyed_[i - 1].position, keyed_[i].position);
      }
      return;
    }
    const auto next_bytes = [&](size_t i) {
      return text_.subspan(std::min(group[i].position + depth, text_.size()));
    };
    for (size_t i = 0; i < group.size(); ++i) {
      if (i + lookahead < group.size()) {
        __builtin_prefetch(next_bytes(i + lookahead).data());
        __builtin_prefetch(next_bytes(i + lookahead).data() + 16);
      }
      group[i].key = leading_key(next_bytes(i));
    }
    sort_by_key(group);
    uint64_t previous_key = 0;
    for_each_equal_range(group, [&](size_t from, size_t to) {
      const uint64_t difference = std::exchange(previous_key, group[from].key) ^ group[from].key;
      if (from > 0)
        batch_[first + from].shared = depth + (static_cast<size_t>(std::countl_zero(difference)) / 8);
      if (to - from > 1) sort_from(first + from, first + to, depth + 8, keys_left - 1);
    });
  }

  Bytes text_;
  const Context& context_;
  SuffixComparator<Index> order_;
  std::vector<size_t> splitters_;
  // The splitters' keys, and one more that no key exceeds.
  std::vector<uint64_t> keys_;
  std::vector<size_t> ends_of_equal_keys_;
  // For each bucket, where the position after one of its own can lie.
  std::vector<BucketRange> next_buckets_;
  std::vector<KeyedSuffix> keyed_;
  std::vector<SortedSuffix> batch_;
  size_t previous_ = text_.size();
};

}  // namespace

template <TextIndex Index>
void stream_sorted_suffixes(Bytes text, uint64_t round_size, const Context& context,
                            const BatchUse<SortedSuffix>& use) {
  BlockwiseSorter<Index>(text, context).run(round_size, use);
}

template void stream_sorted_suffixes<uint32_t>(Bytes, uint64_t, const Context&,
                                               const BatchUse<SortedSuffix>&);
template void stream_sorted_suffixes<uint64_t>(Bytes, uint64_t, const Context&,
                                               const BatchUse<SortedSuffix>&);

void stream_sorted_suffixes(Bytes text, uint64_t round_size, const Context& context,
                            const BatchUse<SortedSuffix>& use) {
  with_text_index(text.size(), [&]<typename Index>(Index) {
    stream_sorted_suffixes<Index>(text, round_size, context, use);
  });
}

uint64_t suffix_stream_memory(uint64_t text_size, uint64_t round_size) {
  // The odds of a bucket of 20 times the mean size are about 1 in 100,000.
  const uint64_t largest_bucket = 20 * text_size / max_splitters;
  return with_text_index(text_size, [&]<typename Index>(Index) -> uint64_t {
    return SuffixComparator<Index>::memory(text_size) +
           (std::max(round_size, largest_bucket) * sizeof(Index)) +
           (largest_bucket * (sizeof(KeyedSuffix) + sizeof(SortedSuffix)));
  });
}

}  // namespace refrain
