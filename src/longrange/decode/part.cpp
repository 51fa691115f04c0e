#include "longrange/decode/part.hpp"

#include "longrange/decode/history_reader.hpp"
#include "simd/complement.hpp"

namespace refrain::longrange {

void deliver(MutableBytes target, Bytes bytes, bool reverse) {
  if (reverse) {
    simd::reverse_complement(bytes, target);
  } else {
    copy_bytes(bytes, target);
  }
}

void Part::fill(const Block& block, BlockMark mark, HistoryReader* history, uint64_t ready) {
  Bytes literals = block.literals.bytes().subspan(mark.literal);
  uint64_t position = mark.position;
  for (const Copy& copy : std::span(block.copies).subspan(mark.copy)) {
    copy_overlap(literals.first(copy.literals), position, bytes_, begin_);
    literals = literals.subspan(copy.literals);
    position += copy.literals;
    if (position >= end()) return;
    const Diagonal diagonal = copy.diagonal(position);
    const uint64_t from = std::max(position, begin_);
    position += copy.length;
    if (position <= from) continue;

    const MutableBytes target = bytes_.subspan(from - begin_, std::min(position, end()) - from);
    Request before{.end = diagonal.source_of(from) + (copy.reverse ? 1 : target.size()),
                   .target = target,
                   .reverse = copy.reverse != 0};
    const Request within = before.end > begin_ ? before.take_from(begin_) : Request{};
    if (!before.empty() && (before.end > ready || history == nullptr || !history->try_serve(before)))
      wait_from(missing_.emplace_back(before));
    if (within.empty()) continue;
    // To tell which later bytes are there would take longer than to copy them afterwards.
    if (within.end - begin_ > first_gap_) {
      wait_from(put_off_.emplace_back(within));
    } else {
      copy_within(within);
    }
  }
  copy_overlap(literals, position, bytes_, begin_);
}

void Part::wait_from(const Request& copy) {
  first_gap_ = std::min(first_gap_, static_cast<uint64_t>(copy.target.data() - bytes_.data()));
}

void Part::copy_within(const Request& copy) const {
  // From this size on a copy runs at full speed, and doubling further would only leave the cache.
  constexpr size_t long_period = 64 * KiB;
  const Bytes source = bytes_.subspan(copy.begin() - begin_);
  auto step = static_cast<size_t>(copy.target.data() - source.data());
  if (step >= copy.target.size()) {
    deliver(copy.target, source.first(copy.target.size()), copy.reverse);
    return;
  }
  // A copy that overlaps its source is periodic, so each step can double what is there.
  for (MutableBytes rest = copy.target; !rest.empty(); step *= step < long_period ? 2 : 1) {
    const size_t count = std::min(step, rest.size());
    copy_bytes(source.first(count), rest);
    rest = rest.subspan(count);
  }
}

void Part::finish() {
  for (const Request& copy : put_off_) copy_within(copy);
}

}  // namespace refrain::longrange
