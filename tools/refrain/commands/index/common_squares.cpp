#include "analysis/regularities/common_squares.hpp"
#include "analysis/square_lines.hpp"
#include "analysis/text_command.hpp"

namespace refrain::cli {
namespace {

class IndexCommonSquares final : public AnalysisCommand {
  Usage describe() override {
    return {
        .summary = "List the squares that occur in every file",
        .operands = {.synopsis = "FILE...", .min = 1, .max = unlimited},
        .options = {flag_option("--count", "print only how many there are", count_)},
        .details =
            "A square is the same bytes twice in a row, such as abab. Each line has its leftmost start in "
            "the first file, counted from 0, a tab and its whole length. Lines come by length, then by "
            "start."};
  }

  void run(Invocation& invocation, const std::vector<std::string>& paths) override {
    other_paths_.assign(paths.begin() + 1, paths.end());
    AnalysisCommand::run(invocation, paths);
  }

  void open_other_inputs() override {
    for (const std::string& path : other_paths_) others_.push_back(&open_input(path, "the file"));
  }

  [[nodiscard]] uint64_t least_memory(uint64_t size) const override { return squares_memory(size); }

  void process(Source& in, Sink& out, const Context& context) override {
    CommonSquares squares(read_text(in, context), context);
    for (Input* const other : others_) squares.intersect(other->source());
    SquareLines lines(out, count_);
    squares.report(std::ref(lines));
    lines.finish();
  }

  std::vector<std::string> other_paths_;
  std::vector<Input*> others_;
  bool count_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_common_squares) { return std::make_unique<refrain::cli::IndexCommonSquares>(); }
