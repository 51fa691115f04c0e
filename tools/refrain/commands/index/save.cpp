#include "analysis/text_command.hpp"
#include "refrain/text.hpp"

namespace refrain::cli {
namespace {

class IndexSave final : public TextCommand {
  Usage describe() override {
    return {
        .summary = "Save an index for `index locate`, which then does not need the file",
        .details =
            "The index holds the run-length BWT and suffix array, in about 12 bytes for each run of the BWT. "
            "It is small if the file is repetitive.\n"
            "Example: refrain index save FILE -o FILE.rfi"};
  }

  [[nodiscard]] bool is_binary() const override { return true; }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    const RunLengthIndex index = RunLengthIndex::build(text, context);
    log_verbose(std::to_string(index.runs()) + " runs");
    const Phase phase(context, "writing the index");
    index.save(out);
  }
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_save) { return std::make_unique<refrain::cli::IndexSave>(); }
