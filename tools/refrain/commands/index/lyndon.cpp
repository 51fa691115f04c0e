#include "text/lyndon.hpp"
#include "analysis/text_command.hpp"

REFRAIN_COMMAND(index_lyndon) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the Lyndon factorization",
       .formats = {"text", "binary"},
       .details =
           "A line for each factor: its position and its length. Equal factors in a row each have one. "
           "Binary is a little-endian 64-bit word for each number.",
       .write = [](TextRun& run) {
         const auto text = run.hold_text();
         const refrain::Phase phase(run.context, "Lyndon factors");
         refrain::for_each_lyndon_factor(text, [&](size_t start, size_t length, size_t times) {
           for (size_t i = 0; i < times; ++i) run.rows.add(start + (i * length), length);
         });
       }});
}
