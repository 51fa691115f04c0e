#include "text/lce_index.hpp"

#include "simd/compare.hpp"
#include "text/keyed_sort.hpp"

namespace refrain {

LceIndex::LceIndex(Bytes text, Sampling sampling, const Context& context)
    : LceIndex(text, SynchronizingSet(text, sampling, context, SparseSuffixArray::peak_bytes_per_sample),
               context) {}

LceIndex::LceIndex(Bytes text, SynchronizingSet samples, const Context& context)
    : text_(text),
      samples_(std::move(samples)),
      sorted_(text, samples_, context),
      least_lcp_(sorted_.lcp.span()) {}

uint64_t LceIndex::memory(uint64_t text_size, uint64_t tau) {
  // The scanner's two arrays span a tile of text.
  const uint64_t scanning = 8 * std::min(text_size, (10 * tau) + 4096);
  return (SynchronizingSet::expected_size(text_size, tau) * SparseSuffixArray::peak_bytes_per_sample) +
         scanning;
}

uint64_t LceIndex::memory() const {
  // A sample has a position and an LCP value of 8 bytes each, and an order and a rank of 4 bytes each. The
  // second term is the table of successors.
  return (24 * samples_.size()) + (4 * text_.size() / samples_.tau()) +
         RangeMinimum<uint64_t>::memory(samples_.size());
}

LceIndex::Alignment LceIndex::align(uint64_t i, uint64_t j) const {
  const uint64_t tau = samples_.tau();
  const uint64_t room = text_.size() - std::max(i, j);
  if (i == j) return {room};
  if (room >= 8) {
    const uint64_t difference = load<uint64_t>(text_, i) ^ load<uint64_t>(text_, j);
    if (difference != 0) return {static_cast<uint64_t>(std::countr_zero(difference)) / 8};
  }
  const auto extend = [&](uint64_t from, uint64_t to) {
    return from +
           simd::common_prefix(text_.subspan(i + from, std::min(to, room) - from), text_.subspan(j + from));
  };
  // The index costs several cache misses in a row, which take as long as comparing a few hundred bytes.
  const uint64_t direct = std::max(tau, std::min<uint64_t>(12 * tau, 384));
  if (const uint64_t length = extend(0, direct); length < direct) return {length};

  const size_t a = samples_.successor(i);
  const size_t b = samples_.successor(j);
  const uint64_t reach = samples_.context_end(a) - i;
  const uint64_t other_reach = samples_.context_end(b) - j;
  const bool aligned = reach == other_reach && std::max(a, b) < samples_.size();
  if (!aligned || reach > 3 * tau) {
    if (const uint64_t length = extend(std::min(direct, 3 * tau), 3 * tau); length < 3 * tau) return {length};
    if (!aligned) return {std::min(reach, other_reach) - 1};
  }
  return {samples_[a] - i, sorted_.ranks[a], sorted_.ranks[b]};
}

uint64_t LceIndex::lce(uint64_t i, uint64_t j) const {
  const auto [length, a, b] = align(i, j);
  return a == b ? length : length + lce_of_ranks(a, b);
}

std::strong_ordering LceIndex::compare(uint64_t i, uint64_t j) const {
  const auto [length, a, b] = align(i, j);
  if (a != b) return a <=> b;
  if (std::max(i, j) + length == text_.size()) return j <=> i;
  return text_[i + length] <=> text_[j + length];
}

void LceIndex::sort_suffixes(std::span<uint64_t> positions, const Context& context) const {
  keyed_sort(
      positions, [&](uint64_t position) { return leading_key(text_.subspan(position)); },
      [&](uint64_t a, uint64_t b) { return std::is_lt(compare(a, b)); }, context);
}

}  // namespace refrain
