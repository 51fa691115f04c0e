#include "text/suffix_array.hpp"

#include <divsufsort.h>
#include <divsufsort64.h>

namespace refrain {
namespace {

void check_sorted(saint_t status) {
  if (status != 0) throw Error(ErrorCode::memory_limit, "the system refused memory for sorting suffixes");
}

}  // namespace

void sort_suffixes(Bytes text, std::span<uint32_t> suffixes) {
  if (text.size() > max_narrow_text_size) {
    throw Error(ErrorCode::misuse, "the text is too long for a suffix array of 32-bit positions");
  }
  if (text.empty()) return;
  check_sorted(divsufsort(text.data(), reinterpret_cast<saidx_t*>(suffixes.first(text.size()).data()),
                          static_cast<saidx_t>(text.size())));
}

void sort_suffixes(Bytes text, std::span<uint64_t> suffixes) {
  if (text.empty()) return;
  check_sorted(divsufsort64(text.data(), reinterpret_cast<saidx64_t*>(suffixes.first(text.size()).data()),
                            static_cast<saidx64_t>(text.size())));
}

}  // namespace refrain
