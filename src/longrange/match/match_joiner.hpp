#pragma once

#include "longrange/match/block_builder.hpp"
#include "longrange/match/match_list.hpp"

namespace refrain::longrange {

/// Passes the matches of consecutive slices to a builder, with the literals between them. A copy that the
/// slices have cut becomes one again.
class MatchJoiner {
 public:
  MatchJoiner(History& history, BlockBuilder& out) : history_(history), out_(out) {}

  /// The slice ends at `end`, and is still in the ring.
  void add(std::span<const Match> matches, uint64_t end) {
    for (const Match& match : matches) {
      if (match.begin == open_.end && match.diagonal == open_.diagonal) {
        open_.end = match.end;
      } else {
        add_literals_until(match.begin);
        open_ = match;
      }
      if (!match.diagonal.reverse)
        history_.note_copy(open_.begin, match.begin, match.end, match.diagonal.offset);
    }
    if (open_.end < end) add_literals_until(end);
  }

  void finish() { close_copy(); }

 private:
  void close_copy() {
    out_.add_copy(open_.diagonal, open_.end - open_.begin);
    open_ = {};
  }
  void add_literals_until(uint64_t end) {
    close_copy();
    out_.add_literals(history_.ring_at(out_.position()).first(end - out_.position()));
  }

  History& history_;
  BlockBuilder& out_;
  // The last copy, which the next slice may continue.
  Match open_;
};

}  // namespace refrain::longrange
