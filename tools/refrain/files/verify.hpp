#pragma once

#include "files/input.hpp"
#include "io/hash.hpp"
#include "refrain/refrain.hpp"

namespace refrain::cli {

/// Decodes `archive`, and throws at the first byte that differs from `original`.
void expect_decodes_to(Source& archive, RandomSource& original, const Options& options);

/// Passes an input to the compressor, and then proves that the archive decodes to it. A file is read
/// again and compared byte by byte; of a pipe, a 128-bit hash is kept.
class VerifiedSource final : public ClaimableSource {
 public:
  explicit VerifiedSource(FileSource& in) : in_(in) {}

  size_t read(MutableBytes out) override;
  Claim claim(size_t count) override;
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return in_.size_hint(); }
  RandomSource* replay() override { return in_.replay(); }

  /// How much has been read.
  [[nodiscard]] uint64_t size() const { return size_; }
  void verify(RandomSource& archive, Options options);

 private:
  FileSource& in_;
  Hasher hasher_;
  uint64_t size_ = 0;
};

}  // namespace refrain::cli
