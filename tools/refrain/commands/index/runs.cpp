#include "analysis/regularities/runs.hpp"
#include "analysis/text_command.hpp"

REFRAIN_COMMAND(index_runs) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "List the maximal repetitions",
       .count_help = "print only how many there are",
       .details =
           "A run is at least twice as long as its shortest period, and that period ends on both sides "
           "of it. Each line has its start, counted from 0, its length and the period, with tabs "
           "between. Lines come by start, then by length.",
       .write = [](TextRun& run) {
         find_runs(run.hold_text(refrain::runs_memory), run.context,
                   [&](auto found) { run.rows.add(found.start, found.length, found.period); });
       }});
}
