// Finds the x86 machine code in a stream. A wrong guess costs only compression.
#pragma once

#include <vector>

#include "io/bytes.hpp"

namespace refrain::x86 {

/// Machine code within a piece of the stream.
struct CodeRegion {
  uint32_t begin;
  uint32_t size;
  /// Of its first byte, for the address filter.
  uint32_t address;
};

/// Takes for code each x86 ELF file, to the end that its header states, and any other stretch that is
/// dense with calls. An ELF file is thus treated alike wherever it lies.
class CodeFinder {
 public:
  /// All that one piece leaves to the next.
  struct State {
    uint32_t address = 0;
    /// How far the last region reaches into the next piece.
    uint64_t carried = 0;

    bool operator==(const State&) const = default;
  };

  CodeFinder() = default;
  explicit CodeFinder(State state) : state_(state) {}
  [[nodiscard]] State state() const { return state_; }

  /// The regions of the next piece, which has less than 4 GiB. They are in order and do not touch.
  std::vector<CodeRegion> next(Bytes piece);

 private:
  State state_;
};

/// Whether the data starts with an x86 program, or is dense with its call instructions.
bool looks_like_x86(Bytes data);

}  // namespace refrain::x86
