#include "analysis/regularities/mast.hpp"
#include "analysis/text_command.hpp"
#include "reports/text_writer.hpp"

namespace refrain::cli {
namespace {

class IndexMast final : public TextCommand {
  Usage describe() override {
    return {
        .summary = "Write the topology of the minimal augmented suffix tree",
        .options = {flag_option("--count", "print only how many nodes there are", count_)},
        .details =
            "This is the suffix tree of the file and a sentinel, with a node for the half of each square. "
            "A line for each node, in preorder: the line of its parent, counted from 0 and -1 for the "
            "root; the start and the length of its label; and `branch`, `arm` or `leaf`. An arm is a node "
            "that the suffix tree lacks."};
  }

  [[nodiscard]] uint64_t least_memory(uint64_t size) const override { return mast_memory(size); }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    // In the order of MastNode::Kind.
    constexpr std::array<std::string_view, 3> kinds{"branch", "arm", "leaf"};
    TextWriter lines(out);
    uint64_t count = 0;
    for_each_mast_node(text, context, [&](const MastNode& node) {
      ++count;
      if (count_) return;
      lines << node.parent << '\t' << node.start << '\t' << node.length << '\t'
            << kinds[static_cast<size_t>(node.kind)] << '\n';
    });
    if (count_) lines << count << '\n';
    lines.flush();
  }

  bool count_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_mast) { return std::make_unique<refrain::cli::IndexMast>(); }
