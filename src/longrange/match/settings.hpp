#pragma once

#include <array>
#include <cstdint>

#include "longrange/format/chunk_filter.hpp"
#include "refrain/module.hpp"

namespace refrain::longrange {

/// A longer round would leave the caches, and more of its repeats would need the second look.
inline constexpr size_t max_round_chunks = 4;

/// How hard the matcher looks in one kind of data. The module's description explains each.
struct Search {
  uint64_t sample;
  uint64_t relax;
  uint64_t window;
  uint64_t min_copy;
  uint64_t min_repeat;
  bool dna;
};

/// The arguments that only the encoder needs.
struct Settings {
  /// By Material, without the padding.
  std::array<Search, 3> searches;
  uint64_t ways;
  uint64_t table;
  uint64_t span;
  uint64_t code_block;
  /// The least size of the history's ring if memory allows, and the distances that then lie within it.
  uint64_t ring;
  uint64_t near;
  /// The smallest `sample` of the searches that the filters can call for.
  uint64_t densest_sample;
};

/// From the arguments of longrange.
Settings settings_from(const Arguments& arguments);

}  // namespace refrain::longrange
