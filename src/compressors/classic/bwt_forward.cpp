#include <vector>

#include "compressors/classic/bwt_block.hpp"
#include "io/buffer.hpp"

namespace refrain {

uint64_t write_bwt_memory(uint64_t size) { return ((sizeof(uint32_t) + 1) * size) + suffix_sort_overhead; }

void write_bwt(Bytes text, Sink& out, const Context& context, SuffixSorter sorter) {
  const uint64_t chain_length = bwt_chain_length(text.size());
  std::vector<uint32_t> ranks(divide_up(text.size(), chain_length));
  Buffer column(text.size());
  {
    const Phase phase(context, "suffix array");
    find_last_column(text,
                     {.bytes = column.bytes(),
                      .ranks = ranks,
                      .step_bits = static_cast<unsigned>(std::countr_zero(chain_length))},
                     context, sorter);
  }
  // Row 0 is the sentinel's suffix, so the suffix of rank r has row r + 1.
  out.write(text.last(1));
  out.write(column.bytes().first(ranks[0]));
  out.write(column.bytes().subspan(ranks[0] + 1));
  Buffer rows;
  for (const uint32_t rank : ranks) store(rows.extend(sizeof rank), 0, rank + 1);
  out.write(rows.bytes());
}

}  // namespace refrain
