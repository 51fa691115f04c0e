#include "analysis/arrays.hpp"

REFRAIN_COMMAND(index_lpf) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the longest previous factors",
       .formats = {"text", "binary", "bits"},
       .methods = {"auto", "sa", "rlbwt", "blockwise", "sst"},
       .details = "A line for each position: the length of the longest string that starts there and also "
                  "earlier. Binary is a little-endian 64-bit word for each number. In the 2 n bits, bit 2 "
                  "position + value is set, and the lowest bit of a byte comes first.",
       .write = [](TextRun& run) {
         write_by_position(run, [&](const auto& use) {
           if (run.request.method != "sst") return build_requested(run, {.lpf = use});
           lpf_from_suffix_tree(run.hold_text(), use, run.context);
           log_verbose("method sst");
         });
       }});
}
