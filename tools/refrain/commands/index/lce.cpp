#include "analysis/arrays.hpp"
#include "analysis/lists.hpp"
#include "runtime/parallel_sort.hpp"

namespace refrain::cli {
namespace {

void write_extensions(TextRun& run, LceMethod method) {
  const Bytes text = run.hold_text();
  Input& list = run.others.front();
  GrowingArray<PositionPair> pairs = read_pair_list(list.source(), list.name(), text.size(), run.context);
  if (pairs.empty()) return;
  const Lce lce(text, without(run.context, pairs.memory()), method);
  const Phase phase(run.context, "queries");
  // Enough to hide the cost of scheduling a task.
  constexpr size_t pairs_per_task = 8192;
  // Each answer takes the place of its first position.
  parallel_ranges(run.context, pairs.size(), pairs_per_task, [&](size_t begin, size_t end) {
    for (auto& [i, j] : pairs.span().subspan(begin, end - begin)) i = lce.length(i, j);
  });
  for (const PositionPair& answered : pairs.span()) run.rows.add(answered[0]);
}

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_lce) {
  using namespace refrain::cli;
  const auto list = std::make_shared<std::string>();
  const auto method = std::make_shared<refrain::LceMethod>(refrain::LceMethod::automatic);
  return make_command(
      {.summary = "Write the longest common extension of pairs of positions",
       .options = {required(text_option("--pairs", "LIST",
                                        "a file with two positions from 0 on each line; - is standard input",
                                        *list)),
                   lce_method_option("from a synchronizing set, or from an HSP tree (default: sss)",
                                     *method)},
       .formats = {"text", "binary"},
       .details =
           "A line for each pair: how many bytes the suffixes at its two positions share. Both methods "
           "print the same. Binary is a little-endian 64-bit word for each number.",
       .prepare = [list](TextRequest& request) { request.others = {{*list, "the list of pairs"}}; },
       .write = [method](TextRun& run) { write_extensions(run, *method); }});
}
