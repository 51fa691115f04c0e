// The two ways to write a pipeline stage. Only the pure virtual functions are required; the others add
// abilities. Decoders get untrusted bytes: they check every field before use and call throw_corrupt.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <string>

#include "refrain/member.hpp"
#include "refrain/module.hpp"
#include "refrain/phrase.hpp"

namespace refrain {

class Compressor;
class BlockCompressor;
class Selector;

/// What all modules of the kind `compressor` share. Derive from one of the three above, not from this.
class REFRAIN_API Stage : public Instance {
 public:
  /// One of these is not null.
  [[nodiscard]] virtual const Compressor* as_stream() const { return nullptr; }
  [[nodiscard]] virtual const BlockCompressor* as_blocks() const { return nullptr; }
  [[nodiscard]] virtual const Selector* as_selector() const { return nullptr; }

  /// Completes "raise --memory, or ..." when the stage does not fit.
  [[nodiscard]] virtual std::string ways_to_save_memory() const { return ""; }
  /// Whether it wants Context::reference. The first such stage of a pipeline gets it.
  [[nodiscard]] virtual bool uses_reference() const { return false; }
  /// Rewrites the reference to resemble this stage's output, for a later stage that uses it, and
  /// returns whether it did. The result is part of the stage's format.
  virtual bool translate_reference(Source& /*reference*/, Sink& /*out*/) const { return false; }
  /// Like translate_reference(), but writes only what is to follow the unchanged reference.
  virtual bool extend_reference(RandomSource& /*reference*/, Sink& /*out*/,
                                const Context& /*context*/) const {
    return false;
  }
  /// Gives the stage's phrases to refrain::factorize(), or returns false at once if it has none. It checks
  /// its own memory, and calls out.begin() first.
  virtual bool factorize(Source& /*in*/, PhraseSink& /*out*/, const Context& /*context*/) const {
    return false;
  }
};

/// A stage that streams. Both directions read their input to its end.
class REFRAIN_API Compressor : public Stage {
 public:
  [[nodiscard]] const Compressor* as_stream() const final { return this; }

  virtual void encode(Source& in, Sink& out, const Context& context) const = 0;
  virtual void decode(Source& in, Sink& out, const Context& context) const = 0;

  /// Random access to what `encoded` decodes to, or null if it can only be decoded from the start.
  [[nodiscard]] virtual std::unique_ptr<RandomSource> open(RandomSource& /*encoded*/,
                                                           const Context& /*context*/) const {
    return nullptr;
  }
  /// Writes what it can verify of a damaged stream, and reports the gaps. Returns whether the plain bytes are
  /// known to end where it stopped. If it returns nothing, the pipeline decodes up to the first hole.
  virtual std::optional<bool> salvage(const DamagedStream& /*encoded*/, SalvageSink& /*out*/,
                                      const Context& /*context*/) const {
    return std::nullopt;
  }
  /// Whether it writes the frames of docs/format.md. The archive then marks them, for salvage.
  [[nodiscard]] virtual bool writes_frames() const { return false; }
  /// Whether, as the last stage, it copies from the earlier members that Context::member offers.
  [[nodiscard]] virtual bool copies_from_members() const { return false; }
};

/// Takes encoded blocks in order.
class REFRAIN_API BlockSink {
 public:
  virtual ~BlockSink() = default;
  /// The encoded block is `head` followed by `rest`.
  virtual void write(std::uint64_t plain_size, Bytes head, Bytes rest) = 0;
};

/// A stage that needs its input in memory. The pipeline cuts the blocks, records their sizes,
/// spreads them over the threads and provides random access. A block is never empty.
class REFRAIN_API BlockCompressor : public Stage {
 public:
  static constexpr std::uint64_t whole_input = std::numeric_limits<std::uint64_t>::max();

  [[nodiscard]] const BlockCompressor* as_blocks() const final { return this; }

  /// The size of every block but the last, or whole_input.
  [[nodiscard]] virtual std::uint64_t block_size() const = 0;
  virtual void encode_block(Bytes plain, Sink& out, const Context& context) const = 0;
  /// Fills all of `plain`, which has the original size.
  virtual void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const = 0;

  /// Like decode_block(), but may save time by leaving `plain` unspecified after `wanted` bytes.
  virtual void decode_prefix(Bytes encoded, MutableBytes plain, std::uint64_t /*wanted*/,
                             const Context& context) const {
    decode_block(encoded, plain, context);
  }
  /// Encodes all of `in` as blocks of at most block_size() bytes, whose ends it chooses itself, within its
  /// memory(). Or else it returns false at once.
  virtual bool cut_blocks(Source& /*in*/, BlockSink& /*out*/, const Context& /*context*/) const {
    return false;
  }
  /// Whether a block that is encoded as a zero byte and then as many bytes as it had is those very bytes.
  [[nodiscard]] virtual bool stores_blocks() const { return false; }
};

/// Stands alone in a spec, and is replaced by the pipeline that it chooses. An archive records only that.
class REFRAIN_API Selector : public Stage {
 public:
  [[nodiscard]] const Selector* as_selector() const final { return this; }

  /// Returns a spec for an input that starts with `head`, which has up to 4 MiB.
  [[nodiscard]] virtual std::string choose(Bytes head) const = 0;
};

}  // namespace refrain
