// What is left of a damaged stream, and where its salvaged content goes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "refrain/io.hpp"

namespace refrain {

struct Extent {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;

  [[nodiscard]] std::uint64_t end() const { return offset + size; }
  bool operator==(const Extent&) const = default;
};

/// Adds a range to a sorted list, and joins it to the last one if they touch.
inline void add_extent(std::vector<Extent>& extents, Extent extent) {
  if (extent.size == 0) return;
  if (!extents.empty() && extents.back().end() == extent.offset) {
    extents.back().size += extent.size;
  } else {
    extents.push_back(extent);
  }
}

/// Says that a frame starts at `offset` in a stream, and that it decodes to `plain_offset` onwards.
struct FrameMark {
  std::uint64_t offset = 0;
  std::uint64_t plain_offset = 0;
};

/// A stream with holes in known places.
struct DamagedStream {
  /// Only the intact ranges may be read.
  RandomSource* bytes = nullptr;
  /// Sorted, and no two touch.
  std::vector<Extent> intact{};
  /// Sorted. It may be empty even for a stream of frames.
  std::vector<FrameMark> marks{};
  /// Whether the stream ends at bytes->size(). Otherwise an unknown number of bytes is lost after that.
  bool size_known = false;

  /// How many bytes from `offset` on are intact.
  [[nodiscard]] std::uint64_t intact_from(std::uint64_t offset) const {
    const auto found = std::ranges::upper_bound(intact, offset, {}, &Extent::end);
    return found != intact.end() && found->offset <= offset ? found->end() - offset : 0;
  }
  [[nodiscard]] bool is_whole() const { return size_known && intact_from(0) == bytes->size(); }
};

/// Takes salvaged bytes in order, and the gaps between them. In replay(), a gap reads as zeros.
class REFRAIN_API SalvageSink : public Sink {
 public:
  /// The next `count` bytes are lost.
  virtual void lose(std::uint64_t count) = 0;
};

}  // namespace refrain
