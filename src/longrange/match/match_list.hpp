#pragma once

#include <utility>
#include <vector>

#include "longrange/format/recent_diagonals.hpp"
#include "longrange/match/extender.hpp"
#include "longrange/match/settings.hpp"

namespace refrain::longrange {

struct Match {
  uint64_t begin = 0;
  uint64_t end = 0;
  Diagonal diagonal{};
  /// As so many literal bytes.
  uint64_t cost = 0;
};

/// Chooses the matches of one slice, from left to right. Each proposed source is extended both ways, and is
/// kept only if it saves more than it costs to code. After a mismatch the recent diagonals are tried again.
class MatchList {
 public:
  /// Matches stay within `begin` and `end`, and go to `out`. `before` are the last matches before the slice,
  /// as far as they are known. `known` is the result of an earlier look, which is kept where nothing better
  /// turns up.
  MatchList(Extender& extender, uint64_t input_begin, uint64_t begin, uint64_t end,
            std::span<const Match> before, std::span<const Match> known, std::vector<Match>& out);

  void set_search(const Search& search) { search_ = search; }
  /// The end of the last match.
  [[nodiscard]] uint64_t cursor() const { return cursor_; }

  [[nodiscard]] uint64_t last_begin() const { return matches_.empty() ? begin_ : matches_.back().begin; }
  /// Whether the last matches look like those between the edits of two versions. It starts as true.
  [[nodiscard]] bool follows_a_version() const { return surplus_ > 0; }

  /// Where the next match begins that needs no sample, or else the end.
  uint64_t next_begin() {
    if (!std::exchange(is_planned_, true)) planned_ = plan();
    return planned_.end != 0 ? planned_.begin : end_;
  }

  /// Takes the matches that need no sample, as long as they begin before `position`. One that begins later
  /// waits, since a sample in the gap may find something better.
  void advance_to(uint64_t position) {
    while (cursor_ < position) {
      if (next_begin() >= position) return;
      accept(std::exchange(planned_, {}));
    }
  }
  /// Advances to a sample, and says whether its window holds anything new.
  bool reaches(uint64_t position) {
    advance_to(position);
    if (position + search_.window <= cursor_) return false;
    advance_to(position + search_.window);
    return true;
  }

  /// Call it for each source of the sample at `position`, and then call choose().
  void consider(uint64_t position, uint64_t source);
  void choose(uint64_t least_length = 0) {
    if (best_.end == 0) return;
    if (const Match best = std::exchange(best_, {}); best.end - best.begin >= least_length) offer(best);
  }
  /// Offers the match along a diagonal from `position`.
  void offer_from(uint64_t position, Diagonal diagonal);

 private:
  [[nodiscard]] Match plan();
  [[nodiscard]] Match next_known();
  [[nodiscard]] Match best_recent();
  [[nodiscard]] uint64_t end_of(Diagonal diagonal, uint64_t position);
  bool consider(uint64_t position, Diagonal diagonal);
  [[nodiscard]] uint64_t cost(Diagonal diagonal) const;
  void offer(Match match);
  void accept(const Match& match);

  Extender& extender_;
  // The reference and the earlier members lie before it.
  uint64_t input_begin_;
  uint64_t begin_;
  uint64_t end_;
  std::span<const Match> known_;
  std::vector<Match>& matches_;
  Search search_{};
  RecentDiagonals recent_;
  uint64_t cursor_;
  uint64_t surplus_ = 1;
  // How many of the last matches in a row the earlier look had found too, if there was one.
  size_t known_in_a_row_ = 0;
  // The next match from the cursor that needs no sample, if there is any.
  bool is_planned_ = false;
  Match planned_;
  // Of the current sample.
  Match best_;
};

}  // namespace refrain::longrange
