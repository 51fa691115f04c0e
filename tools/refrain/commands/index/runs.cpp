#include "analysis/regularities/runs.hpp"
#include "analysis/text_command.hpp"
#include "reports/text_writer.hpp"

namespace refrain::cli {
namespace {

class IndexRuns final : public TextCommand {
  Usage describe() override {
    return {.summary = "List the maximal repetitions",
            .options = {flag_option("--count", "print only how many there are", count_)},
            .details =
                "A run is at least twice as long as its shortest period, and that period ends on both sides "
                "of it. Each line has its start, counted from 0, its length and the period, with tabs "
                "between. Lines come by start, then by length."};
  }

  [[nodiscard]] uint64_t least_memory(uint64_t size) const override { return runs_memory(size); }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    TextWriter lines(out);
    uint64_t count = 0;
    find_runs(text, context, [&](Repetition found) {
      ++count;
      if (!count_) lines << found.start << '\t' << found.length << '\t' << found.period << '\n';
    });
    if (count_) lines << count << '\n';
    lines.flush();
  }

  bool count_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_runs) { return std::make_unique<refrain::cli::IndexRuns>(); }
