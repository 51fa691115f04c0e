// The one place where copies are carried out. Threads and the ranks of a cluster each fill a part of the
// content, and differ only in where the bytes before that part come from.
#pragma once

#include <vector>

#include "longrange/format/block.hpp"

namespace refrain::longrange {

class HistoryReader;

/// The bytes before `end` belong in `target`, perhaps as their reverse complement.
struct Request {
  uint64_t end;
  MutableBytes target;
  bool reverse;

  [[nodiscard]] uint64_t begin() const { return end - target.size(); }
  [[nodiscard]] bool empty() const { return target.empty(); }
  /// Where the bytes from `from` up to `to` belong.
  [[nodiscard]] MutableBytes target_of(uint64_t from, uint64_t to) const {
    return target.subspan(reverse ? end - to : from - begin(), to - from);
  }
  /// Splits off what it asks for from `position` on.
  Request take_from(uint64_t position) {
    position = std::max(position, begin());
    const Request last{.end = end, .target = target_of(position, end), .reverse = reverse};
    target = target_of(begin(), position);
    end = position;
    return last;
  }
};

/// Copies `bytes` to `target`, perhaps as their reverse complement.
void deliver(MutableBytes target, Bytes bytes, bool reverse);

/// A place in a block: before a copy and its literals, or before the last literals.
struct BlockMark {
  uint64_t position = 0;
  size_t copy = 0;
  size_t literal = 0;
};

/// A range of the content, as its filters left it. fill() does all that it can at once. The caller then
/// serves missing() in whatever way it has, and finish() makes the copies that had to wait for those bytes.
class Part {
 public:
  Part() = default;
  Part(uint64_t begin, MutableBytes bytes) : begin_(begin), bytes_(bytes) {}

  [[nodiscard]] uint64_t end() const { return begin_ + bytes_.size(); }
  /// Of the lists that wait.
  [[nodiscard]] uint64_t memory() const {
    return (missing_.capacity() + put_off_.capacity()) * sizeof(Request);
  }

  /// Takes each block that overlaps the part, in order, with a mark that is not after the overlap. Sources
  /// before position `ready` are read from `history`, if that has them.
  void fill(const Block& block, BlockMark mark, HistoryReader* history = nullptr, uint64_t ready = 0);
  /// The sources before the part that have not been read.
  std::vector<Request>& missing() { return missing_; }
  void finish();

 private:
  void copy_within(const Request& copy) const;
  void wait_from(const Request& copy);

  uint64_t begin_ = 0;
  MutableBytes bytes_;
  std::vector<Request> missing_;
  // Copies within the part, in the order of their targets.
  std::vector<Request> put_off_;
  // The offset of the first byte that waits for finish().
  uint64_t first_gap_ = unlimited;
};

}  // namespace refrain::longrange
