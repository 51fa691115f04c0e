#include "longrange/match/extender.hpp"

#include <algorithm>

#include "simd/compare.hpp"
#include "simd/complement.hpp"

namespace refrain::longrange {
namespace {

// Most matches are short, so little is fetched at first.
constexpr size_t first_step = 64;

// A reverse copy runs out of source at the start of the data.
uint64_t furthest_end(Diagonal diagonal, uint64_t limit) {
  return diagonal.reverse ? std::min(limit, diagonal.offset + 1) : limit;
}

}  // namespace

Bytes Extender::predicted(Diagonal diagonal, uint64_t position, size_t count) {
  const MutableBytes scratch = MutableBytes(source_).first(count);
  if (!diagonal.reverse) return history_.view(diagonal.source_of(position), scratch);
  const MutableBytes strand = MutableBytes(strand_).first(count);
  simd::reverse_complement(history_.view(diagonal.source_of(position + count - 1), scratch), strand);
  return strand;
}

uint64_t Extender::end_of(Diagonal diagonal, uint64_t position, uint64_t limit) {
  limit = furthest_end(diagonal, limit);
  for (size_t step = first_step; position < limit; step = std::min(2 * step, max_step)) {
    const Bytes text = history_.at(position).first(limit - position);
    const Bytes source = diagonal.reverse ? predicted(diagonal, position, std::min(step, text.size()))
                                          : history_.at(diagonal.source_of(position));
    const size_t same = simd::common_prefix(text, source);
    position += same;
    if (same < source.size()) break;
  }
  return position;
}

uint64_t Extender::begin_of(Diagonal diagonal, uint64_t position, uint64_t limit) {
  // Forwards the source must not pass the start of the data. In reverse it must stay before the copy.
  limit = std::max(limit, diagonal.reverse ? (diagonal.offset / 2) + 1 : diagonal.offset);
  for (size_t step = first_step; position > limit; step = std::min(2 * step, max_step)) {
    const size_t count = std::min(step, position - limit);
    const Bytes text = history_.view(position - count, MutableBytes(text_).first(count));
    const size_t same = simd::common_suffix(text, predicted(diagonal, position - count, count));
    position -= same;
    if (same < count) break;
  }
  return position;
}

uint64_t Extender::next_run(Diagonal diagonal, uint64_t position, uint64_t limit, unsigned run) {
  const size_t count = saturating_subtract(furthest_end(diagonal, limit), position);
  if (count < run) return limit;
  const size_t found = simd::find_agreement(history_.at(position), predicted(diagonal, position, count), run);
  return found < count ? position + found : limit;
}

}  // namespace refrain::longrange
