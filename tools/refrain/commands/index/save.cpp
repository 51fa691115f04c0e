#include "analysis/text_command.hpp"

REFRAIN_COMMAND(index_save) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Save an index for `index locate`, which then does not need the file",
       .formats = {"binary"},
       .details =
           "The index holds the run-length BWT and suffix array, in about 12 bytes for each run of the BWT. "
           "It is small if the file is repetitive.\n"
           "Example: refrain index save FILE -o FILE.rfi",
       .write = [](TextRun& run) {
         const auto index = refrain::RunLengthIndex::build(run.hold_text(), run.context);
         log_verbose(std::to_string(index.runs()) + " runs");
         const refrain::Phase phase(run.context, "writing the index");
         index.save(run.out);
       }});
}
