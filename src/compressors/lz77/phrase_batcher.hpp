#pragma once

#include "io/batches.hpp"
#include "refrain/factorizer.hpp"

namespace refrain {

/// Collects phrases and passes them on in batches. Call flush() after the last.
class PhraseBatcher : public Batcher<Phrase> {
 public:
  explicit PhraseBatcher(PhraseSink& out)
      : Batcher([&out](std::span<const Phrase> phrases) { out.write(phrases); }) {}
};

/// The LZ77 phrase at `position`, whose longest match, perhaps empty, has this source and length.
inline Phrase lz77_phrase(Bytes text, Lz77Variant variant, uint64_t position, uint64_t source,
                          uint64_t length) {
  if (length == 0) return {.length = 1, .source = 0, .symbol = text[position]};
  if (variant == Lz77Variant::classic && position + length < text.size()) {
    return {.length = length + 1, .source = source, .symbol = text[position + length]};
  }
  return {.length = length, .source = source};
}

/// Makes LZ77 phrases, in text order, from their sources.
class SourcedPhrases {
 public:
  SourcedPhrases(Bytes text, Lz77Variant variant, PhraseSink& out)
      : text_(text), variant_(variant), phrases_(out) {}

  [[nodiscard]] uint64_t next_start() const { return next_start_; }

  /// A length of 0 gives a lone symbol.
  void add(uint64_t source, uint64_t length) {
    const Phrase phrase = lz77_phrase(text_, variant_, next_start_, source, length);
    phrases_.add(phrase);
    next_start_ += phrase.length;
    if (next_start_ == text_.size()) phrases_.flush();
  }

 private:
  Bytes text_;
  Lz77Variant variant_;
  PhraseBatcher phrases_;
  uint64_t next_start_ = 0;
};

/// A factorizer for the standard and the classic variant.
class GreedyFactorizer : public Factorizer {
 public:
  [[nodiscard]] bool supports(Lz77Variant variant) const final {
    return variant == Lz77Variant::standard || variant == Lz77Variant::classic;
  }
};

}  // namespace refrain
