// All bytes so far, in bounded memory: this is why there is no window. The latest are in a ring of
// chunks. Older ones are read back in pages from the file itself, or else from a spool.
//
// Two threads share it. One works in the current chunk and reads. The other meanwhile fills the next
// chunk (encoding) or writes the previous one (decoding), and calls retire() for it.
#pragma once

#include <algorithm>
#include <vector>

#include "compressors/longrange/copy_spool.hpp"
#include "io/checked_source.hpp"
#include "io/pages.hpp"

namespace refrain::longrange {

class History {
 public:
  static constexpr size_t chunk_size = MiB;
  static constexpr size_t min_ring_size = 8 * chunk_size;

  /// With the cache of older pages.
  static uint64_t memory(uint64_t ring_size) { return ring_size + cache_size(ring_size); }

  /// `content` can read back the chunks that were retired, or is null.
  History(uint64_t ring_size, RandomSource* reference, RandomSource* content);

  /// The position of the first byte of content.
  [[nodiscard]] uint64_t start() const { return start_; }
  [[nodiscard]] MutableBytes chunk(uint64_t number) const {
    return ring_.bytes().subspan((number * chunk_size) & ring_mask_, chunk_size);
  }
  /// Call it for each chunk in turn, once it is complete.
  void retire(uint64_t number);
  void set_current(uint64_t number);
  /// Tells of a forward copy, which may have begun in an earlier chunk, up to `end` in the current one.
  /// Copies come in order. They only make the spool smaller.
  void note_copy(uint64_t begin, uint64_t end, uint64_t distance) {
    if (!repeats_.empty() && end - begin >= CopySpool::min_repeat) note_repeat(begin, end, distance);
  }

  [[nodiscard]] bool is_near(uint64_t position) const { return position >= near_; }

  /// Bytes from `position` on: at least one, and perhaps more than exist yet. Unless they are near
  /// they last only until the next call.
  Bytes at(uint64_t position) {
    return is_near(position) ? ring_.bytes().subspan((position - start_) & ring_mask_) : page_at(position);
  }
  void read(uint64_t position, MutableBytes out);
  /// scratch.size() bytes from `position` on, which are copied only if they do not lie together.
  Bytes view(uint64_t position, MutableBytes scratch) {
    const Bytes bytes = at(position);
    if (bytes.size() >= scratch.size()) return bytes.first(scratch.size());
    read(position, scratch);
    return scratch;
  }

 private:
  static constexpr size_t page_size = CheckedSource::page_size;

  static uint64_t cache_size(uint64_t ring_size) { return std::min(ring_size / 2, 32 * MiB); }

  // A far position in the file that holds it.
  struct Place {
    RandomSource& file;
    uint64_t offset;
    uint64_t file_end;
  };
  Place locate(uint64_t position);
  void note_repeat(uint64_t begin, uint64_t end, uint64_t distance);
  Bytes page_at(uint64_t position);

  Pages ring_;
  uint64_t ring_mask_;
  RandomSource* reference_;
  RandomSource* content_;
  CopySpool spool_{chunk_size};
  // For each chunk of the ring, if there is a spool.
  std::vector<std::vector<Repeat>> repeats_;
  uint64_t current_ = 0;
  uint64_t start_;
  uint64_t near_;

  Pages cache_;
  std::vector<uint64_t> cached_pages_;
  uint64_t expected_page_ = unlimited;
  size_t read_ahead_ = 1;
};

}  // namespace refrain::longrange
