#include "longrange/match/match_list.hpp"

#include <algorithm>

namespace refrain::longrange {
namespace {

// How far past a mismatch the recent diagonals are searched, and how many of them. Most edits are
// shorter, and a longer one is likely to hold a sample. Among short copies only the last diagonal repays
// that.
constexpr uint64_t retry_reach = 128;
constexpr size_t retry_count = 4;
// A repeat this long, right after the mismatch, is taken without trying the other diagonals,
// since they seldom do better.
constexpr uint64_t good_repeat = 32;
// A match this long is taken without trying older sources. To improve on it, all of it would have to be
// compared again.
constexpr uint64_t trusted_length = KiB;
// Copies count as long while they are longer than this on average, which outlasts some thirty short ones.
constexpr uint64_t long_on_average = 128;
constexpr uint64_t max_surplus = 32 * long_on_average;
// How far a new match is followed back into earlier ones, which it replaces if it covers them. One page
// of history at most is read for that.
constexpr uint64_t replace_reach = 8 * KiB;
// A diagonal this close to a recent one is cheap to code: its shift takes two bytes at most.
constexpr uint64_t small_shift = 4 * KiB;
// A copy from this far away costs a read from the file when decoding, and another block to whoever
// extracts a range, so it has to be longer.
constexpr uint64_t far_distance = 64 * MiB;

int64_t gain(const Match& match) { return static_cast<int64_t>(match.end - match.begin - match.cost); }

// Whether `match` is the better one to go on with. `run` is the least length of a match.
bool beats(const Match& match, const Match& best, uint64_t run) {
  if (best.end == 0 || match.begin + run <= best.begin) return true;
  return match.begin <= best.begin + run && match.end - match.begin > best.end - best.begin + (run / 2);
}

}  // namespace

MatchList::MatchList(Extender& extender, uint64_t input_begin, uint64_t begin, uint64_t end,
                     std::span<const Match> before, std::span<const Match> known, std::vector<Match>& out)
    : extender_(extender),
      input_begin_(input_begin),
      begin_(begin),
      end_(end),
      known_(known),
      matches_(out),
      cursor_(begin) {
  for (const Match& match : before.last(std::min(before.size(), RecentDiagonals::capacity)))
    recent_.use(match.diagonal);
}

Match MatchList::plan() {
  const Match known = next_known();
  // The earlier look has tried the same diagonals from the same place.
  if (known_in_a_row_ >= retry_count) return known;
  const bool is_trusted = known_in_a_row_ > 0 || known.end - known.begin > trusted_length;
  if (is_trusted && known.end != 0 && known.begin <= cursor_ + search_.min_repeat) return known;
  const Match recent = best_recent();
  return known.end != 0 && beats(known, recent, search_.min_repeat) ? known : recent;
}

// What is left of the next known match that is still worth its cost.
Match MatchList::next_known() {
  for (; !known_.empty(); known_ = known_.subspan(1)) {
    Match match = known_.front();
    if (match.end <= cursor_) continue;
    if (known_in_a_row_ >= RecentDiagonals::capacity) return match;
    match.begin = std::max(match.begin, cursor_);
    match.cost = cost(match.diagonal);
    if (gain(match) >= 0) return match;
  }
  return {};
}

uint64_t MatchList::end_of(Diagonal diagonal, uint64_t position) {
  const bool is_known = !known_.empty() && known_.front().diagonal == diagonal &&
                        known_.front().begin <= position && position <= known_.front().end;
  return is_known ? known_.front().end : extender_.end_of(diagonal, position, end_);
}

Match MatchList::best_recent() {
  const uint64_t reach = std::min(cursor_ + retry_reach, end_);
  const auto run = static_cast<unsigned>(search_.min_repeat);
  Match best;
  for (size_t i = 0; i < (follows_a_version() ? retry_count : 1) && recent_.has(i); ++i) {
    const Diagonal diagonal = recent_[i];
    // Only what starts about as early as the best so far can beat it.
    const uint64_t search_end =
        best.end == 0 ? reach : std::min(reach, std::max(best.begin + (2 * run), cursor_ + 64));
    const uint64_t begin = extender_.next_run(diagonal, cursor_, search_end, run);
    if (begin == search_end || (best.end != 0 && begin > best.begin + run)) continue;
    const Match match{
        .begin = begin, .end = end_of(diagonal, begin + run), .diagonal = diagonal, .cost = run};
    if (beats(match, best, run)) best = match;
    if (best.end - best.begin >= good_repeat && best.begin - cursor_ <= run) break;
  }
  return best;
}

void MatchList::consider(uint64_t position, uint64_t source) {
  if (best_.end - best_.begin > trusted_length) return;
  const Diagonal reverse{.offset = position + source + search_.window - 1, .reverse = true};
  if (!consider(position, Diagonal{.offset = position - source}) && search_.dna &&
      source + search_.window <= position)
    consider(position, reverse);
}

// Returns whether the window is there.
bool MatchList::consider(uint64_t position, Diagonal diagonal) {
  if (!matches_.empty() && matches_.back().diagonal == diagonal && position < cursor_) return true;
  const uint64_t end = end_of(diagonal, position);
  if (end < position + search_.window) return false;
  if (end < cursor_) return true;
  const Match match{.begin = extender_.begin_of(diagonal, position, cursor_),
                    .end = end,
                    .diagonal = diagonal,
                    .cost = cost(diagonal)};
  if (best_.end == 0 || gain(match) > gain(best_)) best_ = match;
  return true;
}

void MatchList::offer_from(uint64_t position, Diagonal diagonal) {
  offer({.begin = extender_.begin_of(diagonal, position, cursor_),
         .end = end_of(diagonal, position),
         .diagonal = diagonal,
         .cost = cost(diagonal)});
}

uint64_t MatchList::cost(Diagonal diagonal) const {
  const uint64_t shift = recent_.nearest(diagonal).shift;
  if (shift == 0) return search_.min_repeat;
  if (shift < small_shift) return std::max(search_.min_repeat, search_.min_copy / 2);
  return !search_.dna && diagonal.offset > far_distance ? 2 * search_.min_copy : search_.min_copy;
}

// Takes the match if the literals that it covers and the matches that it replaces outweigh its cost.
void MatchList::offer(Match match) {
  if (match.end < cursor_) return;
  if (match.begin <= cursor_) {
    match.begin = extender_.begin_of(match.diagonal, match.begin,
                                     std::max(begin_, saturating_subtract(cursor_, replace_reach)));
  }
  size_t kept = matches_.size();
  uint64_t replaced_cost = 0;
  uint64_t replaced_bytes = 0;
  for (; kept > 0; --kept) {
    const Match& earlier = matches_[kept - 1];
    // What it would have left to cover is no longer worth a copy.
    if (earlier.end <= match.begin || earlier.begin + earlier.cost <= match.begin) break;
    replaced_cost += earlier.cost;
    replaced_bytes += earlier.end - earlier.begin;
  }
  match.begin = std::max(match.begin, kept > 0 ? matches_[kept - 1].end : begin_);

  if (match.end <= match.begin || match.end - match.begin + replaced_cost < replaced_bytes + match.cost)
    return;
  matches_.resize(kept);
  accept(match);
}

void MatchList::accept(const Match& match) {
  const bool is_known =
      !known_.empty() && known_.front().end == match.end && known_.front().diagonal == match.diagonal;
  known_in_a_row_ = is_known ? known_in_a_row_ + 1 : 0;
  matches_.push_back(match);
  // A rebuilt program has short copies too, but they keep returning to the same diagonals of its reference.
  const bool returns =
      match.cost == search_.min_repeat && match.diagonal.source_of(match.begin) < input_begin_;
  surplus_ = std::min(saturating_subtract(surplus_ + match.end - match.begin, returns ? 0 : long_on_average),
                      max_surplus);
  recent_.use(match.diagonal);
  cursor_ = match.end;
  is_planned_ = false;
}

}  // namespace refrain::longrange
