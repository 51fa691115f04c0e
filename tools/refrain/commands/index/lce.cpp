#include "analysis/index_command.hpp"
#include "analysis/lists.hpp"
#include "runtime/parallel_sort.hpp"

namespace refrain::cli {
namespace {

class IndexLce final : public IndexCommand {
  Usage describe() override {
    return {
        .summary = "Write the longest common extension of pairs of positions",
        .options = {required(text_option("--pairs", "LIST",
                                         "a file with two positions from 0 on each line; - is standard input",
                                         list_path_)),
                    lce_method_option("from a synchronizing set, or from an HSP tree (default: sss)",
                                      method_),
                    format_option()},
        .details =
            "A line for each pair: how many bytes the suffixes at its two positions share. Both methods "
            "print the same. Binary is a little-endian 64-bit word for each number."};
  }

  void open_other_inputs() override { list_ = &open_input(list_path_, "the list of pairs"); }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    GrowingArray<PositionPair> pairs = read_pair_list(list_->source(), list_->name(), text.size(), context);
    if (pairs.empty()) return;
    const Lce lce(text, context.with_memory(context.memory - pairs.memory()), method_);
    const Phase phase(context, "queries");
    // Enough to hide the cost of scheduling a task.
    constexpr size_t pairs_per_task = 8192;
    // Each answer takes the place of its first position.
    parallel_ranges(context, pairs.size(), pairs_per_task, [&](size_t begin, size_t end) {
      for (auto& [i, j] : pairs.span().subspan(begin, end - begin)) i = lce.length(i, j);
    });
    NumberRows rows(out, is_binary());
    for (const PositionPair& answered : pairs.span()) rows.add(answered[0]);
    rows.flush();
  }

  std::string list_path_;
  LceMethod method_ = LceMethod::automatic;
  Input* list_ = nullptr;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_lce) { return std::make_unique<refrain::cli::IndexLce>(); }
