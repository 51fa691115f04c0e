// The runs of the BWT, with the suffix array at both ends of each, and no suffix array of the text.
//
// This reaches the result of Kempa (4) by prefix-free parsing on a synchronizing set,
// not by his rounds of merging, which need tau^2 r words. Only the distinct contexts are sorted. Nearly
// all have the same byte before each occurrence, and then their rows are counted and not visited.
//
// For a dictionary of d bytes it takes O(n / tau + d) words, and O(n log n) time at worst.
#pragma once

#include <memory>

#include "text/bwt_run.hpp"
#include "text/run_length/dictionary.hpp"

namespace refrain {

class BwtRunFinder {
 public:
  /// Parses `text`, which is not empty and must outlive this.
  BwtRunFinder(Bytes text, Sampling sampling, const Context& context)
      : segments_(text, sampling, context), dictionary_(segments_) {}
  /// The same, with a tau that suits the text and the memory. It may parse several times.
  static std::unique_ptr<BwtRunFinder> tuned_to(Bytes text, const Context& context);
  /// The tau that tuned_to() tries first. On source code, it minimizes samples and dictionary together.
  static constexpr uint64_t usual_tau = 256;

  BwtRunFinder(const BwtRunFinder&) = delete;
  BwtRunFinder& operator=(const BwtRunFinder&) = delete;

  [[nodiscard]] uint64_t text_size() const { return segments_.text().size(); }
  /// The bytes whose suffixes stream() sorts.
  [[nodiscard]] uint64_t dictionary_size() const { return dictionary_.size(); }
  /// The most that is held during stream().
  [[nodiscard]] uint64_t memory() const;

  /// Passes on the runs in order. Throws ErrorCode::memory_limit before the first if it does not fit.
  void stream(const Context& context, const BatchUse<BwtRun>& use);

 private:
  /// A shorter tau if that is expected to save enough for parsing again, and else the present one.
  [[nodiscard]] uint64_t cheapest_tau(uint64_t memory_limit) const;

  Segments segments_;
  ContextDictionary dictionary_;
};

}  // namespace refrain
