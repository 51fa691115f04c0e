#pragma once

#include <vector>

#include "refrain/factorizer.hpp"

namespace refrain {

/// Collects phrases and passes them on in batches. Call flush() after the last.
class PhraseBatcher {
 public:
  explicit PhraseBatcher(PhraseSink& out) : out_(out) { batch_.reserve(capacity); }

  void add(const Phrase& phrase) {
    batch_.push_back(phrase);
    if (batch_.size() == capacity) flush();
  }
  void add_symbol(uint8_t symbol) { add({.length = 1, .source = 0, .symbol = symbol}); }
  void add_copy(uint64_t source, uint64_t length) { add({.length = length, .source = source}); }

  void flush() {
    if (!batch_.empty()) out_.write(batch_);
    batch_.clear();
  }

 private:
  static constexpr size_t capacity = 4096;

  PhraseSink& out_;
  std::vector<Phrase> batch_;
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

}  // namespace refrain
