#pragma once

#include "longrange/decode/block_store.hpp"

namespace refrain::longrange {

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

/// How many requests can wait at once in this memory, beside the blocks that are being decoded.
uint64_t max_requests(const BlockStore& store, uint64_t memory);

/// Fills the targets, which must not overlap, by following the requests back through the copies. Returns
/// false if it gave up, because that takes more than `max_steps` or too much memory.
bool resolve_requests(BlockStore& store, RandomSource* reference, std::vector<Request> requests,
                      uint64_t max_steps, const Context& context);

}  // namespace refrain::longrange
