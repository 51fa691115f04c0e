#pragma once

#include <vector>

#include "longrange/decode/block_store.hpp"

namespace refrain::longrange {

/// The pages of the content that are copied from far away. Only those need to outlast the history's ring, so
/// data with few distant repeats takes next to no temporary space. Offsets count from the end of the
/// reference.
class FarSources {
 public:
  /// Reads the copies of the blocks before position `end`, and notes the sources that lie at least `distance`
  /// back. It may note more, if that saves much reading.
  FarSources(const BlockStore& store, uint64_t end, uint64_t distance, const Context& context);

  /// The first run of such pages within a range, which is empty if there is none. All beyond `end` counts.
  [[nodiscard]] Extent first_run(Extent range) const;

 private:
  [[nodiscard]] bool is_far(uint64_t offset) const {
    return offset / page_size_ >= pages_.size() || pages_[offset / page_size_];
  }

  uint64_t page_size_;
  std::vector<bool> pages_;
};

}  // namespace refrain::longrange
