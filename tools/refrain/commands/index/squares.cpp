#include "analysis/regularities/squares.hpp"
#include "analysis/regularities/online_squares.hpp"
#include "analysis/text_command.hpp"

REFRAIN_COMMAND(index_squares) {
  using namespace refrain::cli;
  const auto online = std::make_shared<bool>();
  return make_command(
      {.summary = "List the leftmost occurrence of every distinct square",
       .count_help = "print only how many there are",
       .options = {flag_option("--online", "print each square as soon as its last byte has been read",
                               *online)},
       .details =
           "A square is the same bytes twice in a row, such as abab. Each line has its start, counted "
           "from 0, a tab and its whole length. Lines come by length, then by start. With --online they "
           "come by their end, then by length.",
       .write = [online](TextRun& run) {
         const auto add = [&](auto square) { run.rows.add(square.start, square.length); };
         if (*online) return find_squares_online(run.in, run.context, add, [&] { run.rows.flush(); });
         find_squares(run.hold_text(refrain::squares_memory), run.context, add);
       }});
}
