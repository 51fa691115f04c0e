// What a job cost each rank.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace refrain::cluster {

struct Figures {
  /// In bytes, from and to the input and the output.
  uint64_t read = 0;
  uint64_t written = 0;
  /// In bytes, to other ranks.
  uint64_t sent = 0;
  /// Outside MPI.
  double cpu_seconds = 0;
  uint64_t peak_memory = 0;
};

/// The largest resident size of this process so far.
uint64_t peak_memory();

/// For people: the largest of each figure, and the sum.
std::string figures_text(std::span<const Figures> ranks);
inline constexpr std::string_view figures_opening = "[\n  {\"read\":";
/// It starts with figures_opening.
std::string figures_json(std::span<const Figures> ranks);

}  // namespace refrain::cluster
