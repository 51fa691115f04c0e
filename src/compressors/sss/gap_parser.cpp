#include "compressors/sss/gap_parser.hpp"

#include "compressors/lz77/phrase_batcher.hpp"
#include "compressors/sss/gap_guesses.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "simd/compare.hpp"

namespace refrain::sss {
namespace {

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
  std::vector<Stretch> gaps = copies.open_stretches(text.size(), gap_margin);
  uint64_t gap_size = 0;
  for (const Stretch& gap : gaps) gap_size += gap.size();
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
