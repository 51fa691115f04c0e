#include "analysis/index_command.hpp"
#include "analysis/lists.hpp"

namespace refrain::cli {
namespace {

class IndexSparseSa final : public TextCommand {
  Usage describe() override {
    return {
        .summary = "Sort the suffixes at chosen positions",
        .options = {required(text_option("--positions", "LIST",
                                         "a file of positions from 0, one a line; - is standard input",
                                         list_path_)),
                    lce_method_option(
                        "sss builds an LCE index of the whole text; hsp keeps its trees inside the "
                        "text's own repeats (default: what is fastest and fits in memory)",
                        method_)},
        .details =
            "Prints a line for each suffix, in sorted order: its position, a tab, and the number of bytes "
            "that it shares with the suffix on the line before. Every method prints the same, and none "
            "changes FILE."};
  }

  void open_other_inputs() override { list_ = &open_input(list_path_, "the list of positions"); }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    LargeArray<uint64_t> positions = read_position_list(list_->source(), list_->name(), text.size(), context);
    const std::vector<uint64_t> lcps = sparse_sort_in_place(
        text, positions.span(), context.with_memory(context.memory - positions.span().size_bytes()), method_);
    TextWriter lines(out);
    for (size_t i = 0; i < positions.size(); ++i) lines << positions[i] << '\t' << lcps[i] << '\n';
    lines.flush();
  }

  std::string list_path_;
  LceMethod method_ = LceMethod::automatic;
  Input* list_ = nullptr;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_sparse_sa) { return std::make_unique<refrain::cli::IndexSparseSa>(); }
