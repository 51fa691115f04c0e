#pragma once

#include <functional>

#include "longrange/format/chunk_filter.hpp"

namespace refrain::longrange {

/// Bytes that come before the input and that copies may read, such as a reference file. Several threads
/// read it at once.
class Prelude : public RandomSource {
 public:
  using UseStretch = std::function<void(Material, Bytes, uint64_t position)>;

  /// Passes on the parts in which matches are to be looked for. A match may then extend beyond them.
  virtual void for_each_stretch(const UseStretch& use) = 0;
};

}  // namespace refrain::longrange
