// The two ways to write a pipeline stage. Decoders get untrusted bytes: they check every field
// before use and call throw_corrupt.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <string>

#include "refrain/module.hpp"

namespace refrain {

/// What both kinds of compressor share. Derive from one of them, not from this.
class REFRAIN_API Stage : public Instance {
 public:
  /// Completes "raise --memory, or ..." when the stage does not fit.
  [[nodiscard]] virtual std::string ways_to_save_memory() const { return ""; }
  /// Whether it wants Context::reference. The first such stage of a pipeline gets it.
  [[nodiscard]] virtual bool uses_reference() const { return false; }
  /// Rewrites the reference to resemble this stage's output, for a later stage that uses it, and
  /// returns whether it did. The result is part of the stage's format.
  virtual bool translate_reference(Source& /*reference*/, Sink& /*out*/) const { return false; }
};

/// A stage that streams. Both directions read their input to its end.
class REFRAIN_API Compressor : public Stage {
 public:
  virtual void encode(Source& in, Sink& out, const Context& context) const = 0;
  virtual void decode(Source& in, Sink& out, const Context& context) const = 0;

  /// Random access to what `encoded` decodes to, or null if it can only be decoded from the start.
  [[nodiscard]] virtual std::unique_ptr<RandomSource> open(RandomSource& /*encoded*/,
                                                           const Context& /*context*/) const {
    return nullptr;
  }
};

/// A stage that needs its input in memory. The pipeline cuts the blocks, records their sizes,
/// spreads them over the threads and provides random access. A block is never empty.
class REFRAIN_API BlockCompressor : public Stage {
 public:
  static constexpr std::uint64_t whole_input = std::numeric_limits<std::uint64_t>::max();

  /// The size of every block but the last, or whole_input.
  [[nodiscard]] virtual std::uint64_t block_size() const = 0;
  virtual void encode_block(Bytes plain, Sink& out, const Context& context) const = 0;
  /// Fills all of `plain`, which has the original size.
  virtual void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const = 0;
};

}  // namespace refrain
