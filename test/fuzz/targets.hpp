#pragma once

#include <functional>
#include <vector>

#include "io/bytes.hpp"
#include "support/harness.hpp"

namespace refrain::fuzz {

using test::Text;

struct Target {
  /// Throws for a finding. Bad input that is properly refused is none.
  void (*run)(Bytes input);
  /// Valid inputs to start from.
  std::vector<Text> (*seeds)();
};

Target spec_target();
Target container_target();
Target salvage_target();
Target decoders_target();
Target round_trip_target();
Target deflate_target();
Target index_target();
Target lists_target();

inline void require(bool holds, const std::string& otherwise) {
  if (!holds) throw std::logic_error(otherwise);
}

/// Tight, so that a crafted archive runs into them soon. tools/dev/fuzz checks the memory that is used.
inline Options decoding_limits() { return {.threads = 1, .memory = 128 * MiB, .max_output = MiB}; }

/// Runs `decode` on untrusted bytes, and returns whether they were accepted.
bool accepts(const std::function<void()>& decode);

/// What the archives that have a reference file are made against.
const Text& reference_text();

}  // namespace refrain::fuzz
