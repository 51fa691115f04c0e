// Samples of a text in the order of their suffixes. The factorizers use two such sets alike: the coarse
// samples of the LCE index, and the fine samples of fine_samples.hpp.
#pragma once

#include "text/lce_index.hpp"

namespace refrain::sss {

/// Samples are numbered in text order. The *context* of a sample is the text from there on that made it one.
/// A *group* is a range of ranks that holds all samples with some context, and is sorted by their suffixes.
class SortedSamples {
 public:
  SortedSamples(const SortedSamples&) = delete;
  SortedSamples& operator=(const SortedSamples&) = delete;
  virtual ~SortedSamples() = default;

  [[nodiscard]] const LceIndex& index() const { return index_; }
  [[nodiscard]] uint64_t context_size() const { return context_size_; }

  [[nodiscard]] virtual std::span<const uint64_t> positions() const = 0;
  /// The sample with each rank.
  [[nodiscard]] virtual std::span<const uint32_t> order() const = 0;
  /// The rank of each sample.
  [[nodiscard]] virtual std::span<const uint32_t> ranks() const = 0;
  [[nodiscard]] virtual bool starts_group(uint32_t rank) const = 0;
  /// A string that is split at this sample starts at most this many bytes before it.
  [[nodiscard]] virtual uint64_t longest_head(uint32_t sample) const = 0;
  [[nodiscard]] virtual uint64_t memory() const = 0;

 protected:
  /// `index` must outlive it.
  SortedSamples(const LceIndex& index, uint64_t context_size) : index_(index), context_size_(context_size) {}

 private:
  const LceIndex& index_;
  uint64_t context_size_;
};

/// The synchronizing set of an LCE index. A string is split at the first sample whose context it holds.
class CoarseSamples final : public SortedSamples {
 public:
  explicit CoarseSamples(const LceIndex& index) : SortedSamples(index, 2 * index.samples().tau()) {}

  [[nodiscard]] std::span<const uint64_t> positions() const override { return index().samples().positions(); }
  [[nodiscard]] std::span<const uint32_t> order() const override {
    return index().sorted_samples().order.span();
  }
  [[nodiscard]] std::span<const uint32_t> ranks() const override {
    return index().sorted_samples().ranks.span();
  }
  [[nodiscard]] bool starts_group(uint32_t rank) const override {
    return index().sorted_samples().lcp[rank] < context_size();
  }
  [[nodiscard]] uint64_t longest_head(uint32_t sample) const override {
    return positions()[sample] - (sample == 0 ? 0 : positions()[sample - 1] + 1);
  }
  [[nodiscard]] uint64_t memory() const override { return index().memory(); }
};

}  // namespace refrain::sss
