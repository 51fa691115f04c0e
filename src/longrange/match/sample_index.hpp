// The sample table as threads share it. Between two exchanges it is only read. In an exchange, each
// partition takes its samples from all slices in order of position, so the table ends up as one thread
// would have left it.
#pragma once

#include <map>
#include <vector>

#include "longrange/match/sample_table.hpp"

namespace refrain::longrange {

/// The unit of work of one thread. Each seam costs a few bytes, and 64 slices of a round keep as many
/// threads busy.
inline constexpr size_t slice_size = 128 * KiB;

/// The samples of one slice, on their way into the table.
class SampleList {
 public:
  /// Starts afresh, for the positions from `begin` on. Samples beyond `max_count` are dropped.
  void reset(uint64_t begin, size_t max_count) {
    begin_ = begin;
    max_count_ = max_count;
    entries_.clear();
  }
  /// `looked_up` says that its candidates from earlier rounds have been tried.
  void add(const Sample& sample, bool looked_up) {
    if (entries_.size() < max_count_)
      entries_.push_back((sample.hash & hash_mask) | (looked_up ? looked_up_bit : 0) |
                         (sample.position - begin_));
  }
  /// Call it after the last sample.
  void sort_by_partition(std::vector<uint64_t>& scratch);

 private:
  friend class SampleIndex;
  // From the top, an entry has the bits of the hash that the table uses, room for the number of its list,
  // a flag, and its offset from begin_.
  static constexpr uint64_t hash_mask = ~(unlimited >> SampleTable::hash_bits);
  static constexpr uint64_t list_unit = 2 * slice_size;
  static constexpr uint64_t looked_up_bit = slice_size;
  static constexpr uint64_t max_lists = (~hash_mask + 1) / list_unit;

  uint64_t begin_ = 0;
  size_t max_count_ = 0;
  std::vector<uint64_t> entries_;
  std::array<uint32_t, SampleTable::partitions + 1> partition_starts_{};
};

/// An earlier place that probably holds the same window as a sample.
class Candidate {
 public:
  Candidate() = default;
  Candidate(uint64_t offset, uint64_t distance) : bits_((distance * slice_size) + offset) {}

  /// Of the sample, in its slice.
  [[nodiscard]] uint64_t offset() const { return bits_ % slice_size; }

 private:
  friend class SampleIndex;
  // Between their places in the table.
  [[nodiscard]] uint64_t distance() const { return bits_ / slice_size; }

  uint64_t bits_ = 0;
};

class SampleIndex {
 public:
  SampleIndex(uint64_t max_size, size_t ways) : table_(max_size, ways) {}

  /// Takes samples from before the input, from anywhere and in any order. No list may cross a multiple of
  /// slice_size.
  void add_earlier(std::span<const SampleList> lists, const Context& context);
  /// Call it once, after the last add_earlier().
  void begin_input(uint64_t position);

  void prefetch(const Sample& sample) const { table_.prefetch(sample); }
  /// See SampleTable::find().
  template <typename Use>
  void find(const Sample& sample, const Use& use) const {
    table_.find(in_table(sample), [&](uint64_t source) { use(position_of(source)); });
  }

  /// Inserts the samples of consecutive slices of the input, and finds the candidates that have not been
  /// tried.
  void exchange(std::span<const SampleList> lists, const Context& context);
  /// Those of one list of the last exchange, by offset and then latest first. Threads may call it at once.
  void candidates_of(size_t list, std::vector<Candidate>& out, std::vector<Candidate>& scratch) const;
  [[nodiscard]] uint64_t source_of(uint64_t position, Candidate candidate) const {
    return position_of(position - shift_ - candidate.distance());
  }

 private:
  // On cache lines of its own, since neighbours are written by different threads.
  struct alignas(64) Partition {
    std::vector<uint64_t> samples{};
    std::vector<Candidate> candidates{};
    // Where those of each list start, and where the last ones end.
    std::vector<uint32_t> list_starts{};
    uint64_t entries = 0;
  };

  [[nodiscard]] Sample in_table(const Sample& sample) const {
    return {.position = sample.position - shift_, .hash = sample.hash};
  }
  [[nodiscard]] uint64_t position_of(uint64_t place) const {
    const uint64_t page = place / slice_size;
    return page < earlier_pages_.size() ? (earlier_pages_[page] * slice_size) + (place % slice_size)
                                        : place + shift_;
  }
  void insert(std::span<const SampleList> lists, std::span<const uint64_t> places, uint64_t first_source,
              const Context& context);
  void insert_partition(size_t number, std::span<const SampleList> lists, std::span<const uint64_t> places,
                        uint64_t first_source);

  SampleTable table_;
  std::array<Partition, SampleTable::partitions> partitions_;
  uint64_t entries_ = 0;
  // The table reaches back only 2^40 places. So what is indexed before the input takes consecutive places,
  // page by page, however far back it lies. The places of the input follow, and are its positions less
  // shift_.
  std::vector<uint64_t> earlier_pages_;
  std::map<uint64_t, uint64_t> places_of_pages_;
  uint64_t shift_ = 0;
};

}  // namespace refrain::longrange
