#include "text/suffix_array.hpp"

#include <divsufsort.h>
#include <divsufsort64.h>

#include "text/induced_sorting.hpp"

namespace refrain {
namespace {

void check_sorted(saint_t status) {
  if (status != 0) throw Error(ErrorCode::memory_limit, "the system refused memory for sorting suffixes");
}

void check_narrow(Bytes text) {
  if (text.size() > max_narrow_text_size) {
    throw Error(ErrorCode::misuse, "the text is too long for a suffix array of 32-bit positions");
  }
}

template <TextIndex Index>
void sort_integers(std::span<const Index> symbols, size_t alphabet, std::span<Index> order) {
  // A reduced text is at most half as long, so its buckets always fit here.
  LargeArray<Index> spare(std::max(2 * alphabet, symbols.size() / 2));
  if (!induced::Level<Index, Index>(symbols, alphabet, order, spare.span(), {}).sort()) {
    throw Error(ErrorCode::misuse, "the buckets for sorting suffixes have no room");
  }
}

}  // namespace

void sort_suffixes(Bytes text, std::span<uint32_t> suffixes, const Context& context, SuffixSorter sorter) {
  check_narrow(text);
  if (text.empty() || (sorter == SuffixSorter::induced && induced::try_sorting(text, suffixes, context)))
    return;
  check_sorted(divsufsort(text.data(), reinterpret_cast<saidx_t*>(suffixes.first(text.size()).data()),
                          static_cast<saidx_t>(text.size())));
}

void sort_suffixes(Bytes text, std::span<uint64_t> suffixes, const Context& context, SuffixSorter sorter) {
  if (text.empty() || (sorter == SuffixSorter::induced && induced::try_sorting(text, suffixes, context)))
    return;
  check_sorted(divsufsort64(text.data(), reinterpret_cast<saidx64_t*>(suffixes.first(text.size()).data()),
                            static_cast<saidx64_t>(text.size())));
}

void sort_integer_suffixes(std::span<const uint32_t> symbols, uint32_t alphabet, std::span<uint32_t> order) {
  if (symbols.empty()) return;
  if (symbols.size() <= max_narrow_text_size) return sort_integers(symbols, alphabet, order);
  // Sorting needs the top bit of each entry.
  LargeArray<uint64_t> wide_symbols(symbols.size());
  LargeArray<uint64_t> wide_order(symbols.size());
  std::ranges::copy(symbols, wide_symbols.begin());
  sort_integers<uint64_t>(wide_symbols.span(), alphabet, wide_order.span());
  std::ranges::transform(wide_order, order.begin(),
                         [](uint64_t suffix) { return static_cast<uint32_t>(suffix); });
}

void find_last_column(Bytes text, const LastColumn& column, const Context& context, SuffixSorter sorter) {
  check_narrow(text);
  LargeArray<uint32_t> suffixes(text.size());
  const auto observe = [column](size_t rank, size_t position, uint8_t before) {
    column.set(rank, position, before);
  };
  if (sorter == SuffixSorter::induced && induced::try_sorting(text, suffixes.span(), context, observe))
    return;
  sort_suffixes(text, suffixes.span(), context, SuffixSorter::divsufsort);
  for (size_t rank = 0; rank < text.size(); ++rank) {
    const size_t position = suffixes[rank];
    column.set(rank, position, position == 0 ? 0 : text[position - 1]);
  }
}

}  // namespace refrain
