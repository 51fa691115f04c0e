// The sample table as threads share it. Between two exchanges it is only read. An exchange inserts the
// samples of a round in order, on one thread: sorting them for several threads would take as long again.
#pragma once

#include <map>
#include <vector>

#include "longrange/match/sample_table.hpp"

namespace refrain::longrange {

/// The unit of work of one thread. Each slice has to find its first copy anew, and its seam costs a few
/// bytes.
inline constexpr size_t slice_size = 256 * KiB;

/// A sample of a slice, on its way into the table.
class Listed {
 public:
  Listed() = default;
  /// `looked_up` says that its candidates from earlier rounds have been tried.
  Listed(uint64_t hash, uint64_t offset, bool looked_up)
      : bits_((hash & ~(unlimited >> SampleTable::hash_bits)) | (looked_up ? slice_size : 0) | offset) {}

  /// Only the bits that the table uses are right.
  [[nodiscard]] uint64_t hash() const { return bits_; }
  [[nodiscard]] uint64_t offset() const { return bits_ % slice_size; }
  [[nodiscard]] bool was_looked_up() const { return (bits_ & slice_size) != 0; }

 private:
  uint64_t bits_ = 0;
};

/// An earlier place that probably holds the same window as a sample.
class Candidate {
 public:
  Candidate() = default;
  Candidate(uint64_t offset, uint64_t distance) : bits_((distance * slice_size) + offset) {}

  /// Of the sample, in its slice.
  [[nodiscard]] uint64_t offset() const { return bits_ % slice_size; }
  /// Between their places in the table.
  [[nodiscard]] uint64_t distance() const { return bits_ / slice_size; }

 private:
  uint64_t bits_ = 0;
};

struct SliceSamples {
  /// The position from which the offsets count.
  uint64_t begin = 0;
  std::vector<Listed> samples{};
  /// By offset, and then latest first.
  std::vector<Candidate> candidates{};

  void reset(uint64_t position) {
    begin = position;
    samples.clear();
    candidates.clear();
  }
};

class SampleIndex {
 public:
  SampleIndex(uint64_t max_size, size_t ways) : table_(max_size, ways) {}

  /// Takes samples from before the input, from anywhere and in any order. No slice may cross a multiple of
  /// slice_size.
  void add_earlier(std::span<SliceSamples> slices, const Context& context);
  /// Call it once, after the last add_earlier().
  void begin_input(uint64_t position);
  [[nodiscard]] uint64_t input_begin() const { return shift_ + (earlier_pages_.size() * slice_size); }

  /// Whether the table has dropped most of its samples, so that a copy may have only one left.
  [[nodiscard]] bool has_overflowed() const { return entries_ > 2 * table_.max_entries(); }
  void prefetch(const Sample& sample) const { table_.prefetch(sample.hash); }
  /// See SampleTable::find().
  template <typename Use>
  void find(const Sample& sample, const Use& use) const {
    table_.find({.position = sample.position - shift_, .hash = sample.hash},
                [&](uint64_t source) { use(position_of(source)); });
  }

  /// Inserts the samples of consecutive slices of the input, and gives them the candidates that have not been
  /// tried.
  void exchange(std::span<SliceSamples> slices, const Context& context);
  [[nodiscard]] uint64_t source_of(uint64_t position, Candidate candidate) const {
    return position_of(position - shift_ - candidate.distance());
  }

 private:
  [[nodiscard]] uint64_t position_of(uint64_t place) const {
    const uint64_t page = place / slice_size;
    return page < earlier_pages_.size() ? (earlier_pages_[page] * slice_size) + (place % slice_size)
                                        : place + shift_;
  }
  template <typename Use>
  void insert(std::span<const Listed> samples, uint64_t place, const Context& context, const Use& use);

  SampleTable table_;
  uint64_t entries_ = 0;
  // The table reaches back only 2^40 places. So what is indexed before the input takes consecutive places,
  // page by page, however far back it lies. The places of the input follow, and are its positions less
  // shift_.
  std::vector<uint64_t> earlier_pages_;
  std::map<uint64_t, uint64_t> places_of_pages_;
  uint64_t shift_ = 0;
};

}  // namespace refrain::longrange
