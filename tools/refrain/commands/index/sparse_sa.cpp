#include "analysis/arrays.hpp"
#include "analysis/lists.hpp"

REFRAIN_COMMAND(index_sparse_sa) {
  using namespace refrain::cli;
  const auto list = std::make_shared<std::string>();
  const auto method = std::make_shared<refrain::LceMethod>(refrain::LceMethod::automatic);
  return make_command(
      {.summary = "Sort the suffixes at chosen positions",
       .options =
           {required(text_option("--positions", "LIST",
                                 "a file of positions from 0, one a line; - is standard input", *list)),
            lce_method_option("sss builds an LCE index of the whole text; hsp keeps its trees inside the "
                              "text's own repeats (default: what is fastest and fits in memory)",
                              *method)},
       .details =
           "Prints a line for each suffix, in sorted order: its position, a tab, and the number of bytes "
           "that it shares with the suffix on the line before. Every method prints the same, and none "
           "changes FILE.",
       .prepare = [list](TextRequest& request) { request.others = {{*list, "the list of positions"}}; },
       .write =
           [method](TextRun& run) {
             const auto text = run.hold_text();
             Input& input = run.others.front();
             auto positions = read_position_list(input.source(), input.name(), text.size(), run.context);
             const std::vector<uint64_t> lcps = sparse_sort_in_place(
                 text, positions.span(), without(run.context, positions.span().size_bytes()), *method);
             for (size_t i = 0; i < positions.size(); ++i) run.rows.add(positions[i], lcps[i]);
           }});
}
