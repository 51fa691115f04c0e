#include "analysis/arrays.hpp"

namespace refrain::cli {
namespace {

void write_bwt(TextRun& run) {
  Rows& rows = run.rows;
  uint64_t row = 0;
  uint64_t sentinel_row = 0;
  const auto write_runs = [&](std::span<const BwtRun> runs) {
    for (const BwtRun& each : runs) {
      if (!rows.is_binary()) {
        for (uint64_t i = 0; i < each.length; ++i) rows << each.symbol << '\n';
      } else if (each.symbol == bwt_sentinel) {
        sentinel_row = row;
      } else {
        rows.repeat(static_cast<char>(each.symbol), each.length);
      }
      row += each.length;
    }
  };
  build_requested(run, {.runs = write_runs});
  if (rows.is_binary()) rows.add(sentinel_row);
}

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_bwt) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the Burrows-Wheeler transform",
       .formats = {"text", "binary"},
       .methods = array_methods(),
       .details =
           "A line for each of the n + 1 rows, with its byte value. The text ends in a smallest sentinel, "
           "written as -1. Binary is the n bytes, then the sentinel's row as a little-endian 64-bit word.",
       .write = write_bwt});
}
