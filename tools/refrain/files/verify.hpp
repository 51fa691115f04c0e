#pragma once

#include "files/input.hpp"
#include "io/hash.hpp"
#include "io/streams.hpp"
#include "refrain/refrain.hpp"

namespace refrain::cli {

/// Decodes `archive`, and throws at the first byte that differs from `original`.
void expect_decodes_to(Source& archive, RandomSource& original, const Options& options);

/// Passes an input to the compressor, and then proves that the archive decodes to it. A file is read
/// again and compared byte by byte; of a pipe, a 128-bit hash is kept.
class VerifiedSource final : public ForwardingSource {
 public:
  explicit VerifiedSource(FileSource& in) : ForwardingSource(in), file_(in) {}

  size_t read(MutableBytes out) override;
  size_t pass_over(size_t count) override { return file_.pass_over(count); }

  /// How much has been read.
  [[nodiscard]] uint64_t size() const { return file_.replay_position().value_or(0); }
  void verify(RandomSource& archive, Options options);

 private:
  FileSource& file_;
  Hasher hasher_;
};

}  // namespace refrain::cli
