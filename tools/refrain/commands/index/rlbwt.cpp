#include "analysis/arrays.hpp"

REFRAIN_COMMAND(index_rlbwt) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the runs of the Burrows-Wheeler transform",
       .formats = {"text", "binary"},
       .methods = array_methods(),
       .details = "A line for each run: its byte value and its length. The text ends in a smallest sentinel, "
                  "written as -1. Binary is a little-endian 64-bit word for each number.",
       .write = [](TextRun& run) {
         const auto write_runs = [&](std::span<const refrain::BwtRun> runs) {
           for (const auto& each : runs) run.rows.add(each.symbol, each.length);
         };
         build_requested(run, {.runs = write_runs});
       }});
}
