#include "compressors/longrange/matcher.hpp"

#include <algorithm>
#include <utility>

namespace refrain::longrange {
namespace {

// How far past a mismatch the recent diagonals are searched, and how many of them.
constexpr uint64_t retry_reach = 128;
constexpr size_t retry_count = 4;
// A repeat this long, right after the mismatch, is taken without trying the other diagonals.
constexpr uint64_t good_repeat = 32;
// How far a new match is followed back into earlier ones, which it replaces if it covers them.
constexpr uint64_t replace_reach = 8 * KiB;
// A diagonal this close to a recent one is cheap to code.
constexpr uint64_t small_shift = 4 * KiB;
// A copy from this far away costs a read from the file when decoding, and another block to whoever
// extracts a range, so it has to be longer.
constexpr uint64_t far_distance = 64 * MiB;
// Repeats are rare where they cover less than this part of a chunk.
constexpr uint64_t rare_share = 16;
// After a long match the next is probably close, so the scan starts short and then lengthens.
constexpr size_t first_scan = 192;
// How many samples ahead the data of candidates is prefetched.
constexpr size_t candidate_lookahead = 4;

int64_t difference(uint64_t a, uint64_t b) { return static_cast<int64_t>(a - b); }

}  // namespace

Matcher::Matcher(const Settings& settings, uint64_t table_size, History& history, BlockBuilder& out)
    : settings_(settings),
      history_(history),
      out_(out),
      sampler_(settings.window, settings.dna),
      table_(table_size, settings.ways),
      extender_(history),
      spacing_(settings.sample),
      floor_(history.start()),
      limit_(floor_),
      cursor_(floor_) {}

void Matcher::index(Bytes text, uint64_t position) {
  for (size_t start = 0; start + settings_.window <= text.size(); start += Sampler::max_starts) {
    const Bytes piece =
        text.subspan(start, std::min(text.size() - start, Sampler::max_starts + settings_.window - 1));
    const auto samples = sampler_.sample(piece, position + start, settings_.sample);
    for (const Sample& sample : samples) table_.prefetch(sample);
    for (const Sample& sample : samples) table_.insert(sample);
  }
}

void Matcher::match(Bytes chunk, uint64_t position) {
  const uint64_t chunk_start = position;
  limit_ = position + chunk.size();
  if (!pending_.empty() && cursor_ == position) {
    cursor_ = pending_.back().end = extender_.end_of(pending_.back().diagonal, position, limit_);
    retried_ = false;
  }
  // Windows that would cross into the next chunk are not sampled.
  const uint64_t last_start = saturating_subtract(limit_ + 1, settings_.window);
  for (size_t width = first_scan; position < last_start; width = std::min(2 * width, Sampler::max_starts)) {
    if (const uint64_t skip_to = saturating_subtract(cursor_ + 1, settings_.window); skip_to > position) {
      position = skip_to;
      width = first_scan;
    }
    position = scan(position, std::min(position + width, last_start));
  }
  retry_before(limit_);
  for (const Match& found : pending_) {
    if (found.end > chunk_start && !found.diagonal.reverse)
      history_.note_copy(found.begin, found.end, found.diagonal.offset);
  }
  adapt_spacing(chunk_start);
  settle(chunk_start);
}

// Look-ups are what costs time, so where they find little the sampling thins out. It still picks a
// subset of the same places, and so meets the dense sampling of a later copy.
void Matcher::adapt_spacing(uint64_t chunk_start) {
  uint64_t covered = 0;
  for (const Match& match : pending_)
    covered += saturating_subtract(match.end, std::max(match.begin, chunk_start));
  const bool rare = covered < (limit_ - chunk_start) / rare_share;
  spacing_ = rare ? std::min(2 * spacing_, settings_.sample * settings_.relax) : settings_.sample;
}

// Handles the samples that start in [position, end), and returns where to go on.
uint64_t Matcher::scan(uint64_t position, uint64_t end) {
  if (position >= end) return position;
  const auto samples =
      sampler_.sample(history_.at(position).first(end - position + settings_.window - 1), position, spacing_);
  for (const Sample& sample : samples) table_.prefetch(sample);
  // Runs and short periods may hold no sample at all.
  if (samples.empty() && end - position >= std::min(16 * spacing_, Sampler::max_starts) &&
      cursor_ <= position)
    look_for_period(position);
  for (size_t i = 0; i < samples.size(); ++i) {
    const Sample& sample = samples[i];
    const uint64_t window_end = sample.position + settings_.window;
    retry_before(sample.position);
    if (window_end <= cursor_) continue;
    retry_before(window_end);
    if (i + candidate_lookahead < samples.size()) {
      const uint64_t ahead = table_.latest(samples[i + candidate_lookahead]);
      if (history_.is_near(ahead)) __builtin_prefetch(history_.at(ahead).data());
    }
    if (const auto candidates = table_.exchange(sample); candidates.count > 0) choose(sample, candidates);
  }
  retry_before(end);
  return end;
}

void Matcher::look_for_period(uint64_t position) {
  constexpr size_t max_period = 256;
  constexpr size_t probe_size = 32;
  if (limit_ - position < max_period + probe_size) return;
  const Bytes text = history_.at(position);
  for (size_t period = 1; period <= max_period; ++period) {
    if (text[period] == text[0] &&
        std::ranges::equal(text.first(probe_size), text.subspan(period, probe_size))) {
      const Diagonal diagonal{.offset = period};
      offer({.begin = position + period,
             .end = extender_.end_of(diagonal, position + period, limit_),
             .diagonal = diagonal,
             .cost = cost(diagonal)});
      return;
    }
  }
}

// Bridges mismatches with the recent diagonals, as long as they resume before `position`. One that
// resumes later waits, since a sample in the gap may find something better.
void Matcher::retry_before(uint64_t position) {
  while (cursor_ < position) {
    if (!std::exchange(retried_, true)) planned_ = best_recent();
    if (planned_.end == 0 || planned_.begin >= position) return;
    accept(std::exchange(planned_, {}));
  }
}

Matcher::Match Matcher::best_recent() {
  const uint64_t reach = std::min(cursor_ + retry_reach, limit_);
  const auto run = static_cast<unsigned>(settings_.min_repeat);
  Match best;
  for (const Diagonal diagonal : recent_.all().first(std::min(recent_.all().size(), retry_count))) {
    // Only what starts about as early as the best so far can beat it.
    const uint64_t search_end =
        best.end == 0 ? reach : std::min(reach, std::max(best.begin + (2 * run), cursor_ + 64));
    const uint64_t begin = extender_.next_run(diagonal, cursor_, search_end, run);
    if (begin == search_end || (best.end != 0 && begin > best.begin + run)) continue;
    const uint64_t end = extender_.end_of(diagonal, begin + run, limit_);

    if (best.end == 0 || begin + run <= best.begin || end - begin > best.end - best.begin + (run / 2)) {
      best = {.begin = begin, .end = end, .diagonal = diagonal, .cost = run};
    }
    if (best.end - best.begin >= good_repeat && best.begin - cursor_ <= run) break;
  }
  return best;
}

void Matcher::choose(const Sample& sample, const SampleTable::Candidates& candidates) {
  Match best;
  int64_t best_gain = INT64_MIN;
  for (const uint64_t source : std::span(candidates.positions).first(candidates.count)) {
    consider({.offset = sample.position - source}, sample.position, best, best_gain);
    if (settings_.dna && source + settings_.window <= sample.position) {
      consider({.offset = sample.position + source + settings_.window - 1, .reverse = true}, sample.position,
               best, best_gain);
    }
  }
  if (best.end > best.begin) offer(best);
}

void Matcher::consider(Diagonal diagonal, uint64_t position, Match& best, int64_t& best_gain) {
  if (!pending_.empty() && pending_.back().diagonal == diagonal && position < cursor_) return;
  const uint64_t end = extender_.end_of(diagonal, position, limit_);
  if (end < position + settings_.window || end < cursor_) return;
  const uint64_t begin = extender_.begin_of(diagonal, position, std::max(cursor_, floor_));
  const Match match{.begin = begin, .end = end, .diagonal = diagonal, .cost = cost(diagonal)};
  if (const int64_t gain = difference(end - begin, match.cost); gain > best_gain) {
    best = match;
    best_gain = gain;
  }
}

uint64_t Matcher::cost(Diagonal diagonal) const {
  const uint64_t shift = recent_.nearest(diagonal).shift;
  if (shift == 0) return settings_.min_repeat;
  if (shift < small_shift) return std::max(settings_.min_repeat, settings_.min_copy / 2);
  return !settings_.dna && diagonal.offset > far_distance ? 2 * settings_.min_copy : settings_.min_copy;
}

// Takes the match if the literals that it covers and the matches that it replaces outweigh its cost.
void Matcher::offer(Match match) {
  if (match.end < cursor_) return;
  match.begin = extender_.begin_of(match.diagonal, match.begin,
                                   std::max(floor_, saturating_subtract(cursor_, replace_reach)));
  size_t kept = pending_.size();
  uint64_t replaced_cost = 0;
  uint64_t replaced_bytes = 0;
  for (; kept > 0; --kept) {
    const Match& earlier = pending_[kept - 1];
    // What it would have left to cover is no longer worth a copy.
    if (earlier.end <= match.begin || earlier.begin + earlier.cost <= match.begin) break;
    replaced_cost += earlier.cost;
    replaced_bytes += earlier.end - earlier.begin;
  }
  match.begin = std::max(match.begin, kept > 0 ? pending_[kept - 1].end : out_.position());

  if (match.end <= match.begin || match.end - match.begin + replaced_cost < replaced_bytes + match.cost)
    return;
  pending_.resize(kept);
  accept(match);
}

void Matcher::accept(const Match& match) {
  pending_.push_back(match);
  recent_.use(match.diagonal);
  cursor_ = match.end;
  retried_ = false;
}

void Matcher::settle(uint64_t position) {
  auto match = pending_.begin();
  for (; match != pending_.end() && match->begin < position; ++match) {
    settle_literals(match->begin);
    if (match->end > position) break;
    out_.add_copy(match->diagonal, match->end - match->begin);
  }
  if (match == pending_.end() || match->begin >= position) settle_literals(position);
  pending_.erase(pending_.begin(), match);
  floor_ = position;
}

void Matcher::settle_literals(uint64_t end) {
  while (out_.position() < end) {
    const Bytes bytes = history_.at(out_.position());
    out_.add_literals(bytes.first(std::min(bytes.size(), end - out_.position())));
  }
}

}  // namespace refrain::longrange
