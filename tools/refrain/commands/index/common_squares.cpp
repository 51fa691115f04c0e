#include "analysis/regularities/common_squares.hpp"
#include "analysis/text_command.hpp"

REFRAIN_COMMAND(index_common_squares) {
  using namespace refrain::cli;
  return make_command(
      {.summary = "List the squares that occur in every file",
       .many_files = true,
       .count_help = "print only how many there are",
       .details =
           "A square is the same bytes twice in a row, such as abab. Each line has its leftmost start in "
           "the first file, counted from 0, a tab and its whole length. Lines come by length, then by "
           "start.",
       .write = [](TextRun& run) {
         std::vector<refrain::Source*> others;
         others.reserve(run.others.size());
         for (Input& other : run.others) others.push_back(&other.source());
         find_common_squares(run.read(refrain::squares_memory), others, run.context,
                             [&](auto square) { run.rows.add(square.start, square.length); });
       }});
}
