#include "analysis/regularities/mirrored_text.hpp"

#include "simd/compare.hpp"
#include "text/memory.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

// Half of the usual tau. These searches make many LCE queries, and each may compare 3 tau bytes.
constexpr uint64_t mirrored_tau = 256;

LargeArray<uint8_t> padded_with_reverse(Bytes text, uint8_t flip) {
  LargeArray<uint8_t> padded(2 * (text.size() + MirroredText::padding));
  copy_bytes(text, padded.span().subspan(MirroredText::padding));
  const MutableBytes reverse = padded.span().subspan(MirroredText::padding + text.size(), text.size());
  const uint64_t flips = flip * uint64_t{0x0101010101010101};
  size_t done = 0;
  for (; done + 8 <= text.size(); done += 8) {
    store<uint64_t>(reverse, done, __builtin_bswap64(load<uint64_t>(text, text.size() - done - 8)) ^ flips);
  }
  for (; done < text.size(); ++done) reverse[done] = text[text.size() - 1 - done] ^ flip;
  return padded;
}

}  // namespace

MirroredText::MirroredText(Bytes text, uint8_t flip, const Context& context)
    : size_(text.size()),
      flip_(flip),
      padded_(padded_with_reverse(text, flip)),
      index_(padded().subspan(padding, 2 * size_), {.tau = mirrored_tau}, without(context, padded_.size())) {}

uint64_t MirroredText::memory(uint64_t text_size) {
  // Some periods give three times the usual number of samples.
  return (2 * (text_size + padding)) + (3 * LceIndex::memory(2 * text_size, mirrored_tau)) +
         huge_page_slack(1, text_size);
}

size_t MirroredText::long_extension(size_t a, size_t b, size_t limit) const {
  // A query to the index may itself compare up to 3 tau bytes, so it would not be faster.
  if (limit <= 3 * mirrored_tau) return simd::common_prefix(both().subspan(a, limit), both().subspan(b));
  return std::min(limit, index_.lce(a, b));
}

}  // namespace refrain
