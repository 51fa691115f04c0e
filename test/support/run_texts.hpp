// Texts in which runs of short periods meet, the hard case for synchronizing sets.
#pragma once

#include <random>

#include "support/texts.hpp"

namespace refrain::test {

/// Runs of up to `longest` bytes, with few different roots and in any rotation, and some repeats.
inline Text run_text(size_t size, size_t longest, uint64_t seed) {
  std::mt19937_64 random(seed);
  Text text;
  while (text.size() < size) {
    const size_t length = 1 + (random() % longest);
    if (!text.empty() && random() % 4 == 0) {
      const size_t source = random() % text.size();
      for (size_t i = 0; i < 2 * length; ++i) text.push_back(text[source + i]);
      continue;
    }
    const size_t kind = random() % 6;
    const Text root = random_text(1 + (kind * kind * longest / 150), seed + kind, 3);
    const size_t phase = random() % root.size();
    for (size_t i = 0; i < length; ++i) text.push_back(root[(phase + i) % root.size()]);
  }
  text.resize(size);
  return text;
}

/// Runs of 1 to `longest` equal bytes, each followed by the same separator.
inline Text separated_runs(size_t size, size_t longest, uint64_t seed) {
  std::mt19937_64 random(seed);
  Text text;
  while (text.size() < size) {
    text.insert(text.end(), 1 + (random() % longest), 'a');
    text.push_back('b');
  }
  text.resize(size);
  return text;
}

/// A unit of `period` bytes again and again, in which about one byte in `spacing` is replaced.
inline Text tandem_repeat(size_t size, size_t period, size_t spacing, uint64_t seed) {
  std::mt19937_64 random(seed);
  const Text unit = random_text(period, seed, 4);
  Text text(size);
  for (size_t i = 0; i < size; ++i) text[i] = unit[(random() % spacing == 0 ? random() : i) % period];
  return text;
}

/// The edge texts, and run texts of several scales.
inline std::vector<NamedText> texts_with_runs(size_t size) {
  std::vector<NamedText> texts = edge_texts(size);
  for (const size_t longest : {12U, 40U, 90U, 250U}) {
    texts.push_back({"runs up to " + std::to_string(longest), run_text(2 * size, longest, longest)});
  }
  return texts;
}

}  // namespace refrain::test
