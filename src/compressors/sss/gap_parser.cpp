#include "compressors/sss/gap_parser.hpp"

#include <algorithm>
#include <numeric>

#include "compressors/lz77/phrase_batcher.hpp"
#include "compressors/sss/gap_index.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "simd/compare.hpp"

namespace refrain::sss {
namespace {

// A batch of positions in the gaps, and the best phrase that the gap index offers at each.
//
// Each phrase starts where the previous one ends, so a plain parser would wait for one cache miss after
// another. Instead, a batch is cut into pieces, and a scout parses each piece as if a phrase started at its
// beginning. The scouts take turns, so their misses overlap. The true parse soon synchronizes with each
// scout.

// A batch then has at least 16 pieces, whose cache misses overlap, and each is long enough to synchronize.
constexpr uint64_t longest_piece = 2048;

// As common_extension, but with no branch on the first word, which here would often be mispredicted.
// A match that cannot pass `to_beat` may be reported shorter than it is.
uint64_t guessed_length(Bytes text, uint64_t source, uint64_t position, uint64_t to_beat) {
  uint64_t length = 0;
  if (position + 16 <= text.size()) {
    const uint64_t first = load<uint64_t>(text, position) ^ load<uint64_t>(text, source);
    const uint64_t second = load<uint64_t>(text, position + 8) ^ load<uint64_t>(text, source + 8);
    const auto head = static_cast<uint64_t>(std::countr_zero(first));
    length = (head + (static_cast<uint64_t>(std::countr_zero(second)) & (0 - (head >> 6)))) / 8;
    if (length < 16) return length;
  }
  if (position + to_beat == text.size() || text[position + to_beat] != text[source + to_beat]) return length;
  return length + simd::common_prefix(text.subspan(position + length), text.subspan(source + length));
}

struct Guess {
  uint64_t position = 0;
  Factor factor;
  /// How many bytes before the position match those before the source. 8 means that there may be more.
  uint64_t matched_before = 0;

  [[nodiscard]] uint64_t end() const { return position + std::max<uint64_t>(factor.length, 1); }
};

/// `factor` as a phrase at `position`.
Guess guess_from(Bytes text, uint64_t position, Factor factor) {
  if (factor.source < 8) return {position, factor, factor.length > 0 ? 8U : 0U};
  const uint64_t difference = load<uint64_t>(text, position - 8) ^ load<uint64_t>(text, factor.source - 8);
  return {position, factor, static_cast<uint64_t>(std::countl_zero(difference)) / 8};
}

class GapGuesses {
 public:
  static constexpr uint64_t bytes_per_position = (GapIndex::length_count * sizeof(uint32_t)) + sizeof(Guess);

  GapGuesses(Bytes text, const KnownCopies& copies, uint64_t capacity)
      : text_(text),
        copies_(copies),
        capacity_(capacity),
        distances_(GapIndex::length_count * capacity),
        guesses_(capacity) {}

  /// Starts a new batch, and takes its pieces off the front of `gaps`.
  void fill(std::span<Stretch>& gaps) {
    pieces_.clear();
    scouts_.clear();
    for (size_t offset = 0; offset < capacity_ && !gaps.empty();) {
      Stretch& gap = gaps.front();
      const uint64_t size = std::min({capacity_ - offset, gap.size(), longest_piece});
      pieces_.push_back({gap.begin, gap.begin + size});
      copies_.move_to(gap.begin);
      scouts_.push_back({offset, gap.begin, copies_});
      gap.begin += size;
      offset += size;
      if (gap.size() == 0) gaps = gaps.subspan(1);
    }
  }

  /// Call it for every length before scout(); the calls may run at once.
  void ask(GapIndex& index, size_t length_number) {
    index.advance(length_number, pieces_, distances_.span().subspan(length_number * capacity_, capacity_));
  }

  void scout() {
    std::vector<size_t> active(pieces_.size());
    std::iota(active.begin(), active.end(), 0);
    while (!active.empty()) {
      for (const size_t piece : active)
        scouts_[piece].distances = distances_at(piece, scouts_[piece].position);
      size_t kept = 0;
      for (const size_t piece : active) {
        Scout& scout = scouts_[piece];
        const Guess found = best_of(scout.distances, scout.position, scout.copies.move_to(scout.position));
        guesses_[scout.offset + scout.found++] = found;
        scout.position = found.end();
        if (scout.position < pieces_[piece].end) active[kept++] = piece;
      }
      active.resize(kept);
    }
  }

  [[nodiscard]] const std::vector<Stretch>& pieces() const { return pieces_; }
  /// In text order.
  [[nodiscard]] std::span<const Guess> scouted(size_t piece) const {
    return guesses_.span().subspan(scouts_[piece].offset, scouts_[piece].found);
  }

  /// For any position of a piece, with `known` as the known copy there.
  [[nodiscard]] Guess guess(size_t piece, uint64_t position, Factor known) const {
    return best_of(distances_at(piece, position), position, known);
  }

 private:
  using Distances = std::array<uint32_t, GapIndex::length_count>;
  struct Scout {
    /// Of its piece in the batch.
    size_t offset = 0;
    uint64_t position = 0;
    CopyCursor copies;
    size_t found = 0;
    Distances distances{};
  };

  [[nodiscard]] Distances distances_at(size_t piece, uint64_t position) const {
    const size_t offset = scouts_[piece].offset + (position - pieces_[piece].begin);
    Distances distances{};
    for (size_t i = 0; i < distances.size(); ++i) {
      const uint32_t distance = distances_[(i * capacity_) + offset];
      distances[i] = distance <= position ? distance : 0;
      const uint64_t source = position - distances[i];
      __builtin_prefetch(&text_[saturating_subtract(source, 8)]);
      __builtin_prefetch(&text_[std::min(source + 15, position)]);
    }
    return distances;
  }

  [[nodiscard]] Guess best_of(const Distances& distances, uint64_t position, Factor known) const {
    // Length and number in one word, so that choosing the longest takes no branch.
    uint64_t best = 0;
    for (size_t i = distances.size(); i-- > 0;) {
      if (distances[i] == 0) continue;
      const uint64_t to_beat = std::max(known.length, best / distances.size());
      const uint64_t length = guessed_length(text_, position - distances[i], position, to_beat);
      best = std::max(best, (length * distances.size()) + i);
    }
    known.keep_longer({position - distances[best % distances.size()], best / distances.size()});
    return guess_from(text_, position, known);
  }

  Bytes text_;
  CopyCursor copies_;
  size_t capacity_;
  std::vector<Stretch> pieces_;
  std::vector<Scout> scouts_;
  LargeArray<uint32_t> distances_;
  LargeArray<Guess> guesses_;
};

// The end of a known copy is indexed too, for the strings that cross it.
constexpr uint64_t gap_margin = 32;
// Large enough to hide the cost of synchronizing the threads for each batch, and small enough for the cache.
constexpr uint64_t gap_batch_size = 32768;

class GapParser {
 public:
  GapParser(Bytes text, const KnownCopies& copies) : text_(text), copies_(copies) {}

  void parse(const GapGuesses& batch) {
    for (size_t piece = 0; piece < batch.pieces().size(); ++piece) {
      const auto [begin, end] = batch.pieces()[piece];
      while (position_ < begin) add(guess_from(text_, position_, copies_.move_to(position_)));
      for (const Guess& scouted : batch.scouted(piece)) {
        while (position_ < scouted.position) add(batch.guess(piece, position_, copies_.move_to(position_)));
        if (position_ == scouted.position) add(scouted);
      }
      while (position_ < end) add(batch.guess(piece, position_, copies_.move_to(position_)));
    }
  }

  /// Passes on all but the last `kept` phrases.
  void deliver(PhraseSink& out, size_t kept) {
    if (phrases_.size() <= kept) return;
    const std::span<const Phrase> done = std::span(phrases_).first(phrases_.size() - kept);
    out.write(done);
    phrases_.erase(phrases_.begin(), phrases_.begin() + std::ssize(done));
  }

 private:
  // Bounds the bytes that are compared again for each phrase.
  static constexpr uint64_t longest_replaced = 4096;

  void add(const Guess& guess) {
    uint64_t begin = guess.position;
    Factor factor = guess.factor;
    uint64_t left = guess.matched_before;
    if (left == 8) {
      left = simd::common_suffix(text_.first(begin).last(std::min(begin, longest_replaced)),
                                 text_.first(factor.source));
    }
    for (; !phrases_.empty() && phrases_.back().length <= left; phrases_.pop_back()) {
      const uint64_t length = phrases_.back().length;
      factor = {factor.source - length, factor.length + length};
      begin -= length;
      left -= length;
    }
    phrases_.emplace_back() = lz77_phrase(text_, Lz77Variant::standard, begin, factor.source, factor.length);
    position_ = guess.end();
  }

  Bytes text_;
  CopyCursor copies_;
  uint64_t position_ = 0;
  std::vector<Phrase> phrases_;
};

}  // namespace

uint64_t gap_parser_memory(uint64_t text_size, uint64_t gap_size) {
  constexpr uint64_t per_position = (2 * GapGuesses::bytes_per_position) + sizeof(Phrase);
  return GapIndex::memory(text_size, gap_size) + (per_position * std::min(gap_size, gap_batch_size));
}

void parse_with_gap_index(Bytes text, const KnownCopies& copies, uint32_t hash_mask, PhraseSink& out,
                          const Context& context) {
  const Phase phase(context, "gaps");
  // Outside the gaps a copy has at least the margin left. So the first occurrence of any string of up to that
  // length starts in one of them.
  std::vector<Stretch> gaps;
  uint64_t gap_size = 0;
  copies.for_each_open(text.size(), gap_margin, 2 * gap_margin,
                       [&](Stretch gap) { gap_size += gaps.emplace_back(gap).size(); });
  require_memory(context, (2 * copies.memory()) + gap_parser_memory(text.size(), gap_size),
                 "the index of what does not repeat in this text", "use smaller blocks");
  GapIndex index(text, gaps, hash_mask);
  GapParser parser(text, copies);
  GapGuesses asked(text, copies, std::min(gap_size, gap_batch_size));
  GapGuesses answered(text, copies, std::min(gap_size, gap_batch_size));
  std::span<Stretch> rest = gaps;
  const Context workers = {.threads = gap_size > gap_batch_size ? context.threads : 1};
  // One batch is parsed while the index answers the next. The text ends in a gap, by its margin.
  do {
    context.poll();
    std::swap(asked, answered);
    asked.fill(rest);
    parallel_for(workers, 1 + GapIndex::length_count, [&](size_t task) {
      if (task == 0) {
        answered.scout();
        parser.parse(answered);
      } else {
        asked.ask(index, task - 1);
      }
    });
    // The last 64 phrases are held back, because a later phrase may extend left and replace them.
    parser.deliver(out, asked.pieces().empty() ? 0 : 64);
  } while (!asked.pieces().empty());
}

}  // namespace refrain::sss
