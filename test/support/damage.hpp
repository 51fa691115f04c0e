// Damaging archives, and checking what comes back.
#pragma once

#include <string>
#include <vector>

#include "io/bytes.hpp"
#include "refrain/damage.hpp"
#include "support/harness.hpp"

namespace refrain::test {

Text part_of(const Text& bytes, size_t begin, size_t end = SIZE_MAX);
Text flipped(Text bytes, size_t at, unsigned bit = 0);
/// With `count` bytes at `at` replaced by `replacement`, which may have another size.
Text replaced(const Text& bytes, size_t at, size_t count, const Text& replacement);
/// Where the records of a one-member archive start, and then its size.
std::vector<size_t> record_starts(const Text& archive);

/// With zeros up to a multiple of 512 bytes, as a tape has them.
Text padded(const Text& archive);
Text with_recovery(const Text& plain, double share, Options options = {.spec = "noop"});
/// The archive and an addition to it.
Text appended(const Text& archive, const Text& plain, const Options& options = {},
              const AppendOptions& how = {});
Text repaired(const Text& archive);
Text extracted(const Text& archive, uint64_t offset = 0, uint64_t length = unlimited);
/// What decoding from a pipe writes, whether or not it fails.
Text decoded_until_failure(const Text& archive, unsigned threads = 1);

struct Salvaged {
  explicit Salvaged(const Text& archive);

  /// Whether the content is a prefix of `plain`, apart from the lost ranges, which are zeros.
  [[nodiscard]] bool is_true_to(const Text& plain) const;
  /// The bytes that came back.
  [[nodiscard]] size_t kept() const;

  bool sound = false;
  Text content;
  std::vector<Extent> lost;
  /// Where an unknown number of bytes may be missing.
  std::vector<uint64_t> unknown;
  std::string warnings;
};

}  // namespace refrain::test
