#pragma once

#include "files/input.hpp"
#include "io/hash.hpp"
#include "io/streams.hpp"
#include "refrain/refrain.hpp"

namespace refrain::cli {

/// Decodes `archive`, and throws at the first byte that differs from `original`.
void expect_decodes_to(Source& archive, RandomSource& original, const Options& options);

/// Passes an input to the compressor, and can then prove that the archive decodes to it. A file is read
/// again and compared byte by byte; of a pipe, a 128-bit hash is compared.
class VerifiedSource final : public ForwardingSource {
 public:
  struct Checks {
    /// Needed for hash(), and for verify() on a pipe.
    bool keeps_hash = false;
    /// Unless it is 0, reading fails if the input has another size.
    uint64_t stated_size = 0;
  };
  VerifiedSource(FileSource& in, Checks checks) : ForwardingSource(in), file_(in), checks_(checks) {}

  size_t read(MutableBytes out) override;
  size_t pass_over(size_t count) override { return checks_.keeps_hash ? 0 : file_.pass_over(count); }

  [[nodiscard]] Hash128 hash() const { return hasher_.digest128(); }
  /// How much has been read.
  [[nodiscard]] uint64_t size() const { return file_.replay_position().value_or(0); }
  void verify(RandomSource& archive, Options options);

 private:
  FileSource& file_;
  Checks checks_;
  Hasher hasher_;
};

}  // namespace refrain::cli
