#include "compressors/sss/exact.hpp"

#include "compressors/lz77/phrase_batcher.hpp"
#include "compressors/sss/long_factors.hpp"
#include "compressors/sss/sample_copies.hpp"
#include "runtime/parallel.hpp"

namespace refrain::sss {
namespace {

KnownCopies coarse_copies(const CoarseSamples& samples, const Context& context) {
  const Phase phase(context, "copies at samples");
  return KnownCopies(previous_factor_copies(SampleSources(samples, Side::earlier, context), 0, context));
}

// Each thread parses a piece of the text as if a phrase started at its beginning. The true parse is then
// continued into the piece until it reaches a phrase boundary of that speculative parse. From there on the
// two agree. The thesis (4.6.3) cuts phrases at the borders instead, and so is exact only on one thread.
class PiecewiseParser {
 public:
  PiecewiseParser(Bytes text, Lz77Variant variant, const LongFactors& factors, PhraseSink& out,
                  const Context& context)
      : text_(text), variant_(variant), factors_(factors), context_(context), batcher_(out), jobs_(context) {}

  void parse_up_to(uint64_t end) {
    const Stretch piece = {std::exchange(submitted_, end), end};
    // An estimate: phrases start in or near the open bytes, and the cap is twice a piece's usual number.
    const uint64_t memory = sizeof(Phrase) * std::min<uint64_t>(piece.size(), 128 * KiB);
    jobs_.make_room(memory, [this](const Parsed& parsed) { join(parsed); });
    context_.poll();
    jobs_.submit(memory, [this, piece] {
      Parsed parsed = {piece, {}};
      for (uint64_t position = piece.begin; position < piece.end;) {
        position += parsed.phrases.emplace_back(phrase_at(position)).length;
      }
      return parsed;
    });
  }

  void finish() {
    parse_up_to(text_.size());
    jobs_.drain([this](const Parsed& parsed) { join(parsed); });
    batcher_.flush();
  }

 private:
  struct Parsed {
    Stretch piece;
    std::vector<Phrase> phrases;
  };

  [[nodiscard]] Phrase phrase_at(uint64_t position) const {
    const Factor factor = factors_.at(position);
    return lz77_phrase(text_, variant_, position, factor.source, factor.length);
  }

  void join(const Parsed& parsed) {
    uint64_t start = parsed.piece.begin;
    auto guess = parsed.phrases.begin();
    while (position_ < parsed.piece.end) {
      for (; start < position_; ++guess) start += guess->length;
      const Phrase phrase = start == position_ ? *guess : phrase_at(position_);
      batcher_.add(phrase);
      position_ += phrase.length;
    }
  }

  Bytes text_;
  Lz77Variant variant_;
  const LongFactors& factors_;
  const Context& context_;
  PhraseBatcher batcher_;
  uint64_t position_ = 0;
  uint64_t submitted_ = 0;
  OrderedJobs<Parsed> jobs_;
};

}  // namespace

uint64_t exact_memory(uint64_t text_size, uint64_t tau) {
  // The true size of the other indexes is checked when it is known. Until then they are assumed to take an
  // eighth of the text, or all that a small text without repeats needs.
  return SampleSources::memory(text_size, tau) + std::max(text_size / 8, std::min(4 * MiB, 16 * text_size)) +
         KiB;
}

void factorize_exactly(Bytes text, Lz77Variant variant, const ExactTuning& tuning, PhraseSink& out,
                       const Context& context) {
  factorize_exactly(LceIndex(text, tuning.sampling, context), variant, tuning, out, context);
}

void factorize_exactly(const LceIndex& index, Lz77Variant variant, const ExactTuning& tuning, PhraseSink& out,
                       const Context& context) {
  const CoarseSamples coarse(index);
  KnownCopies copies = coarse_copies(coarse, context);
  const std::vector<Stretch> unsettled = unsettled_stretches(index, copies);
  uint64_t held = index.memory() + (unsettled.capacity() * sizeof(Stretch));
  const Context sampling = without(context, held + copies.memory());
  FineSamples fine(index, copies, unsettled, {tuning.reach, tuning.sampling.hash_mask}, sampling);
  copies.add(fine.take_copies(sampling));
  fine.drop_covered(copies);
  held += fine.memory() + copies.memory();
  const ShortFactors short_factors(index, copies, tuning.reach, without(context, held));
  const LongFactors factors(short_factors, coarse, fine, tuning.scan_limit,
                            without(context, held + short_factors.memory()));

  const Phase phase(context, "exact phrases");
  PiecewiseParser parser(index.text(), variant, factors, out, context);
  // Nearly all phrases start in or near the unsettled stretches, so pieces are measured in their bytes.
  uint64_t skip = tuning.piece_size;
  for (const Stretch& stretch : unsettled) {
    for (; skip < stretch.size(); skip += tuning.piece_size) parser.parse_up_to(stretch.begin + skip);
    skip -= stretch.size();
  }
  parser.finish();
}

}  // namespace refrain::sss
