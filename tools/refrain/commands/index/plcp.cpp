#include "analysis/arrays.hpp"

REFRAIN_COMMAND(index_plcp) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the longest common prefixes in the order of the text",
       .formats = {"text", "binary", "bits"},
       .methods = array_methods(),
       .details = "A line for each position: the bytes that its suffix shares with the next smaller one. "
                  "Binary is a little-endian 64-bit word for each number. In the 2 n bits, bit 2 position + "
                  "value is set, and the lowest bit of a byte comes first.",
       .write = [](TextRun& run) {
         write_by_position(run, [&](const auto& use) { build_requested(run, {.plcp = use}); });
       }});
}
