// When a trie is full, how large it should become: the resize hints of Köppl's thesis, 3.8.1, within
// the dictionary limit and the memory limit. Sizes count phrases. None of this affects the output.
#pragma once

#include <optional>

#include "compressors/lz78/dictionary_size.hpp"
#include "io/bytes.hpp"
#include "refrain/context.hpp"

namespace refrain::lz78 {

class Growth {
 public:
  /// `limit` is the dictionary limit, or 0.
  Growth(std::optional<uint64_t> text_size, uint64_t limit, uint64_t memory)
      : text_size_(text_size),
        most_(limit != 0 ? std::min(limit, max_phrases) : max_phrases),
        memory_(memory) {}

  /// Records that the dictionary is full with `phrases` phrases, after `position` bytes of text.
  void reach(uint64_t phrases, uint64_t position);

  [[nodiscard]] uint64_t phrases() const { return phrases_; }
  [[nodiscard]] uint64_t memory() const { return memory_; }
  /// How many phrases the dictionary will probably hold in the end, if that can be told.
  [[nodiscard]] std::optional<uint64_t> expected() const;
  /// Whether the text will probably end before the dictionary has more than `capacity` phrases.
  [[nodiscard]] bool ends_within(uint64_t capacity) const {
    const uint64_t end = expected().value_or(most_);
    return end < most_ && end <= capacity;
  }
  /// The next capacity: `factor` times as much, unless less is expected.
  [[nodiscard]] uint64_t wanted(double factor = 2) const;
  /// wanted(), or as many phrases as fit into memory at this size each. Refuses if none does.
  [[nodiscard]] uint64_t affordable(uint64_t bytes_each) const;
  /// Throws the error for a trie that has no room for another phrase.
  [[noreturn]] void refuse() const;

 private:
  std::optional<uint64_t> text_size_;
  uint64_t most_;
  uint64_t memory_;
  uint64_t phrases_ = 0;
  uint64_t position_ = 0;
};

}  // namespace refrain::lz78
