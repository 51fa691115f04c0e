#include "analysis/arrays.hpp"

REFRAIN_COMMAND(index_lcp) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the longest common prefixes of the sorted suffixes",
       .formats = {"text", "binary"},
       .methods = array_methods(),
       .details =
           "A line for each suffix in sorted order: the bytes that it shares with the one before, and 0 "
           "for the first. Binary is a little-endian 64-bit word for each number.",
       .write = [](TextRun& run) { write_by_rank(run, refrain::stream_lcp_array); }});
}
