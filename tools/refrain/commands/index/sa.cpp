#include "analysis/arrays.hpp"

REFRAIN_COMMAND(index_sa) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the suffix array",
       .formats = {"text", "binary"},
       .methods = array_methods(),
       .details = "A line for each byte of the file: the positions of the suffixes in sorted order, from 0. "
                  "Binary is a little-endian 64-bit word for each number.",
       .write = [](TextRun& run) { write_by_rank(run, refrain::stream_suffix_array); }});
}
