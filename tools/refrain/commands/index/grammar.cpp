#include "analysis/text_command.hpp"
#include "text/hsp/text_tree.hpp"

REFRAIN_COMMAND(index_grammar) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the grammar of the hierarchical stable parsing",
       .count_help = "print only how many rules there are",
       .details =
           "A line for each rule: its number, then the two or three symbols that it stands for, with tabs "
           "between. Symbols below 256 are bytes, and the others are the rules of earlier lines. The last "
           "rule expands to the file.",
       .write = [](TextRun& run) {
         refrain::hsp::for_each_rule(run.hold_text(), run.context, [&](uint64_t rule, auto symbols) {
           if (!run.rows.begin_row()) return;
           run.rows << rule;
           for (const uint64_t symbol : symbols) run.rows << '\t' << symbol;
           run.rows << '\n';
         });
       }});
}
