// Turns contexts, in sorted order, into the BWT rows of their occurrences.
#pragma once

#include "text/run_length/dictionary.hpp"
#include "text/run_length/periodic_rows.hpp"

namespace refrain {

class RowWriter {
 public:
  explicit RowWriter(const Segments& segments)
      : segments_(segments), all_(segments.all()), text_(segments.text()), periodic_(text_) {}

  void add(std::span<const SegmentSuffix> contexts);
  std::vector<BwtRun> finish() &&;

 private:
  void add_rows(SegmentSuffix context);
  void add_mixed_rows(SegmentSuffix context);
  void add_seeds(SegmentSuffix context);
  [[nodiscard]] size_t count_below(const Segment& segment, uint32_t rank, size_t known) const;
  [[nodiscard]] std::span<const Segment> segments_with(SegmentSuffix context) const;
  /// In the order of their rows, and valid until the next call.
  std::span<const SegmentOccurrence> occurrences_of(std::span<const Segment> sharing,
                                                    const Segment* except = nullptr);

  const Segments& segments_;
  std::span<const Segment> all_;
  Bytes text_;
  PeriodicRows periodic_;
  std::vector<SegmentOccurrence> occurrences_;
  std::vector<BwtRun> runs_;
};

}  // namespace refrain
