#include "text/suffix_tree/extreme_suffixes.hpp"

#include "text/suffix_tree/counted_bits.hpp"
#include "text/suffix_tree/sdsl_parts.hpp"

namespace refrain {

// The parentheses are a tree with a node for each suffix, in preorder, below the nearest one before it
// that is more extreme. The most extreme suffix of a range is then the last of its highest nodes.
// sdsl's rmq_succinct_sct is the same, but can only be built from a whole array.
struct ExtremeSuffixes::Parts {
  uint64_t text_size;
  Extreme extreme;
  sdsl::bit_vector parentheses;
  uint64_t written = 0;
  uint64_t added = 0;
  std::unique_ptr<RisingStack> open_values{};
  std::unique_ptr<ParenthesesSupport> excess{};
  BitSelector<BitPattern::one> openings{};
};

ExtremeSuffixes::ExtremeSuffixes(uint64_t text_size, Extreme extreme)
    : parts_(std::make_unique<Parts>(Parts{text_size, extreme, large_bit_vector(2 * (text_size + 2))})) {
  parts_->open_values = std::make_unique<RisingStack>(text_size);
  // A root above all suffixes.
  parts_->parentheses[parts_->written++] = true;
}

ExtremeSuffixes::~ExtremeSuffixes() = default;

void ExtremeSuffixes::add(std::span<const SortedSuffix> suffixes) {
  Parts& parts = *parts_;
  for (const SortedSuffix& suffix : suffixes) {
    RisingStack& open_values = *parts.open_values;
    const uint64_t value =
        parts.extreme == Extreme::earliest ? suffix.position : parts.text_size - suffix.position;
    for (; !open_values.empty() && open_values.top() > value; open_values.pop()) ++parts.written;
    open_values.push(value);
    parts.parentheses[parts.written++] = true;
  }
  parts.added += suffixes.size();
  // The stack is freed at once, because finish() may be called much later.
  if (parts.added > parts.text_size) parts.open_values.reset();
}

void ExtremeSuffixes::finish() {
  parts_->excess = std::make_unique<ParenthesesSupport>(&parts_->parentheses);
  parts_->openings = BitSelector<BitPattern::one>(words_of(parts_->parentheses));
}

uint64_t ExtremeSuffixes::among(uint64_t first, uint64_t last) const {
  if (first == last) return first;
  const BitSelector<BitPattern::one>& openings = parts_->openings;
  return openings.rank(parts_->excess->rmq(openings.select(first + 1) - 1, openings.select(last + 1) - 1) +
                       1) -
         1;
}

}  // namespace refrain
