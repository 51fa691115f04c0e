// All bytes so far, in bounded memory: this is why there is no window. The latest are in a ring of
// chunks. Older ones are read back from the OldData, by a HistoryReader for each thread.
//
// A chunk is opened, filled, completed and in the end retired. Different chunks may be at different steps
// on different threads, and a reader must not hold on to a chunk whose place is being filled again.
#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "io/pages.hpp"
#include "longrange/decode/old_data.hpp"

namespace refrain::longrange {

class History {
 public:
  /// Four chunks may be in use or about to leave, and as many again keep most copies off the disk.
  static constexpr size_t min_ring_size = 8 * chunk_size;

  /// For all readers together, and for the OldData that they read.
  static uint64_t readers_memory(uint64_t ring_size) { return std::min(ring_size / 2, 32 * MiB); }
  static uint64_t memory(uint64_t ring_size) { return ring_size + readers_memory(ring_size); }

  /// It goes on after the chunks that `old` has. The reference comes before all of them.
  History(uint64_t ring_size, RandomSource* reference, OldData& old);

  /// A hint, which makes a small input quicker.
  void expect_few_bytes() const { ring_.avoid_huge_pages(); }

  [[nodiscard]] uint64_t ring_chunks() const { return slots_.size(); }
  [[nodiscard]] uint64_t ring_size() const { return ring_.bytes().size(); }
  [[nodiscard]] RandomSource* reference() const { return reference_; }
  [[nodiscard]] OldData& old() const { return old_; }
  [[nodiscard]] uint64_t position_of(uint64_t number) const { return start_ + (number * chunk_size); }
  /// The chunk that holds a position, which is not in the reference.
  [[nodiscard]] uint64_t number_of(uint64_t position) const { return (position - start_) / chunk_size; }
  /// From a near position to the end of the ring.
  [[nodiscard]] MutableBytes ring_at(uint64_t position) const {
    return ring_.bytes().subspan((position - start_) & ring_mask_);
  }
  [[nodiscard]] MutableBytes chunk(uint64_t number) const {
    return ring_at(position_of(number)).first(chunk_size);
  }

  /// Pads the last chunk of the member before with zeros. Returns the number of the next chunk.
  uint64_t begin_member();
  /// Moves those chunks to the OldData whose places the chunks before `end` will take. They stay near.
  void retire_for(uint64_t end) { retire_before(saturating_subtract(end, slots_.size()), false); }
  /// Gives the chunks before `end` their places in the ring. retire_for() must have freed those.
  void open_until(uint64_t end) {
    near_ = std::max(near_.load(), position_of(saturating_subtract(end, slots_.size())));
  }
  /// Call it for each chunk in turn, once its bytes are there.
  void complete(size_t size, Replay replay);
  /// Moves all chunks to the OldData, before the ring is given up.
  void retire_all() { retire_before(completed_, true); }

  /// Tells of the part from `from` to `end` of a forward copy that starts at `begin`. Copies come in order.
  /// They only make the spool smaller.
  void note_copy(uint64_t begin, uint64_t from, uint64_t end, uint64_t distance) {
    if (end - from >= OldData::min_repeat) note_repeats(begin, from, end, distance);
  }

  /// The positions around `position` that lie in one place: its chunk, or the reference.
  [[nodiscard]] std::pair<uint64_t, uint64_t> extent_of(uint64_t position) const {
    if (position < start_) return {0, start_};
    return {position_of(number_of(position)), position_of(number_of(position) + 1)};
  }
  /// Whether a range can be read here. If not, it is only in the archive.
  [[nodiscard]] bool has(uint64_t begin, uint64_t end) const {
    begin = std::max(begin, start_);
    end = std::min(end, near_.load());
    return begin >= end || old_.has({.offset = begin - start_, .size = end - begin});
  }
  [[nodiscard]] bool is_near(uint64_t position) const { return position >= near_; }

 private:
  // What the OldData will need to know of a chunk in the ring.
  struct Slot {
    size_t size = 0;
    Replay replay{};
    std::vector<Repeat> repeats{};
  };
  Slot& slot(uint64_t number) { return slots_[number % slots_.size()]; }
  void retire_before(uint64_t end, bool whole);
  void note_repeats(uint64_t begin, uint64_t from, uint64_t end, uint64_t distance);

  Pages ring_;
  uint64_t ring_mask_;
  RandomSource* reference_;
  OldData& old_;
  std::vector<Slot> slots_;
  // How many chunks have gone to the OldData, and how many exist.
  uint64_t retired_;
  uint64_t completed_;
  uint64_t start_;
  std::atomic<uint64_t> near_;
};

}  // namespace refrain::longrange
