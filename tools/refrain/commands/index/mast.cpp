#include "analysis/regularities/mast.hpp"
#include "analysis/text_command.hpp"

REFRAIN_COMMAND(index_mast) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "Write the topology of the minimal augmented suffix tree",
       .count_help = "print only how many nodes there are",
       .details =
           "This is the suffix tree of the file and a sentinel, with a node for the half of each square. "
           "A line for each node, in preorder: the line of its parent, counted from 0 and -1 for the "
           "root; the start and the length of its label; and `branch`, `arm` or `leaf`. An arm is a node "
           "that the suffix tree lacks.",
       .write = [](TextRun& run) {
         // In the order of MastNode::Kind.
         static constexpr std::array<std::string_view, 3> kinds{"branch", "arm", "leaf"};
         for_each_mast_node(run.hold_text(refrain::mast_memory), run.context, [&](const auto& node) {
           if (!run.rows.begin_row()) return;
           run.rows << node.parent << '\t' << node.start << '\t' << node.length << '\t'
                    << kinds[static_cast<size_t>(node.kind)] << '\n';
         });
       }});
}
