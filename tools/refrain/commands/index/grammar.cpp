#include "analysis/text_command.hpp"
#include "reports/text_writer.hpp"
#include "text/hsp/text_tree.hpp"

namespace refrain::cli {
namespace {

class IndexGrammar final : public TextCommand {
  Usage describe() override {
    return {
        .summary = "Write the grammar of the hierarchical stable parsing",
        .options = {flag_option("--count", "print only how many rules there are", count_)},
        .details =
            "A line for each rule: its number, then the two or three symbols that it stands for, with tabs "
            "between. Symbols below 256 are bytes, and the others are the rules of earlier lines. The last "
            "rule expands to the file."};
  }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    TextWriter lines(out);
    uint64_t count = 0;
    hsp::for_each_rule(text, context, [&](uint64_t rule, std::span<const uint64_t> symbols) {
      ++count;
      if (count_) return;
      lines << rule;
      for (const uint64_t symbol : symbols) lines << '\t' << symbol;
      lines << '\n';
    });
    if (count_) lines << count << '\n';
    lines.flush();
  }

  bool count_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_grammar) { return std::make_unique<refrain::cli::IndexGrammar>(); }
