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

}  // namespace

void sort_suffixes(Bytes text, std::span<uint32_t> suffixes, const Context& context, SuffixSorter sorter) {
  check_narrow(text);
  if (text.empty() || (sorter == SuffixSorter::induced && try_induced_sorting(text, suffixes, context)))
    return;
  check_sorted(divsufsort(text.data(), reinterpret_cast<saidx_t*>(suffixes.first(text.size()).data()),
                          static_cast<saidx_t>(text.size())));
}

void sort_suffixes(Bytes text, std::span<uint64_t> suffixes, const Context& context, SuffixSorter sorter) {
  if (text.empty() || (sorter == SuffixSorter::induced && try_induced_sorting(text, suffixes, context)))
    return;
  check_sorted(divsufsort64(text.data(), reinterpret_cast<saidx64_t*>(suffixes.first(text.size()).data()),
                            static_cast<saidx64_t>(text.size())));
}

void find_last_column(Bytes text, const LastColumn& column, const Context& context, SuffixSorter sorter) {
  check_narrow(text);
  LargeArray<uint32_t> suffixes(text.size());
  if (sorter == SuffixSorter::induced && try_induced_sorting(text, suffixes.span(), column, context)) return;
  sort_suffixes(text, suffixes.span(), context, SuffixSorter::divsufsort);
  for (size_t rank = 0; rank < text.size(); ++rank) {
    const size_t position = suffixes[rank];
    column.set(rank, position, position == 0 ? 0 : text[position - 1]);
  }
}

}  // namespace refrain
