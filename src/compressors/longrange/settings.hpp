#pragma once

#include <cstdint>

namespace refrain::longrange {

/// How hard the matcher looks. The module's description explains each. Decoding needs none of them.
struct Settings {
  uint64_t sample;
  uint64_t relax;
  uint64_t window;
  uint64_t ways;

  uint64_t min_copy;
  uint64_t min_repeat;
  uint64_t table;
  bool dna;
};

}  // namespace refrain::longrange
