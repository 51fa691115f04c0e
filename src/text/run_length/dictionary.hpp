// The parts of a text that hold each distinct context once, joined into a shorter text. Sorting its
// suffixes sorts the contexts. A leftmost occurrence holds the end of an LZ77 phrase, so for z phrases
// it has O(tau z) bytes, and never more than the text.
#pragma once

#include <vector>

#include "text/run_length/segments.hpp"

namespace refrain {

/// The suffix of a segment with this length.
struct SegmentSuffix {
  uint32_t segment;
  uint32_t length;
};

class ContextDictionary {
 public:
  /// `segments` must outlive this.
  explicit ContextDictionary(const Segments& segments);

  [[nodiscard]] const Segments& segments() const { return segments_; }
  [[nodiscard]] uint64_t size() const { return size_; }
  /// The separate parts of the text that it is joined from.
  [[nodiscard]] uint64_t stretches() const { return stretches_; }
  [[nodiscard]] uint64_t memory() const { return entries_.size() * sizeof(Entry); }
  /// What mark_contexts() adds to that.
  [[nodiscard]] uint64_t marks_memory() const { return divide_up(size_, 64) * sizeof(Marks); }

  [[nodiscard]] LargeArray<uint8_t> spell() const;
  /// Makes find_contexts() ready. It is a step of its own, so that the bytes can be freed first.
  void mark_contexts();

  /// The contexts that start at these positions of the dictionary, each in the first segment that has
  /// it. Positions that stand for none are left out.
  void find_contexts(std::span<const uint64_t> positions, std::vector<SegmentSuffix>& found) const;

 private:
  /// A segment with new contexts, and where it ends in the dictionary.
  struct Entry {
    uint64_t end;
    uint32_t segment;
  };
  /// For 64 positions.
  struct Marks {
    uint64_t starts_context;
    uint64_t starts_entry;
    uint64_t earlier_entries;
  };

  const Segments& segments_;
  uint64_t size_ = 0;
  uint64_t stretches_ = 0;
  /// In the order of the text.
  LargeArray<Entry> entries_;
  LargeArray<Marks> marks_;
};

}  // namespace refrain
