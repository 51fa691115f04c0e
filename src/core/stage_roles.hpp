// Further things that a built-in compressor can be.
#pragma once

#include <string>

#include "refrain/compressor.hpp"
#include "refrain/phrase.hpp"

namespace refrain {

/// A compressor that can show its phrases, for factorize().
class PhraseProducer {
 public:
  virtual ~PhraseProducer() = default;

  /// Checks its own memory, and calls out.begin() first.
  virtual void factorize(Source& in, PhraseSink& out, const Context& context) const = 0;
};

/// A compressor whose output depends on the memory that it is given. Its caller must therefore give it
/// either all that it can use, or an amount that the threads and the kind of input have no part in.
class Elastic {
 public:
  virtual ~Elastic() = default;

  /// How much it can use beyond memory(). From there on the output stays the same. So it does up to
  /// memory(), unless another compressor inside it is Elastic.
  [[nodiscard]] virtual uint64_t appetite() const = 0;
};

/// 0 unless it is Elastic.
inline uint64_t appetite_of(const Instance& instance) {
  const auto* const elastic = dynamic_cast<const Elastic*>(&instance);
  return elastic != nullptr ? elastic->appetite() : 0;
}

/// A BlockCompressor that saves time if only the start of a block is wanted.
class PrefixDecoder {
 public:
  virtual ~PrefixDecoder() = default;

  /// Like decode_block(), but may leave `plain` unspecified after its first `wanted` bytes.
  virtual void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                             const Context& context) const = 0;
};

/// Decodes the first `wanted` bytes of a block, or more.
inline void decode_at_least(const BlockCompressor& blocks, Bytes encoded, MutableBytes plain, uint64_t wanted,
                            const Context& context) {
  const auto* const prefixes = dynamic_cast<const PrefixDecoder*>(&blocks);
  if (prefixes != nullptr && wanted < plain.size()) {
    prefixes->decode_prefix(encoded, plain, wanted, context);
  } else {
    blocks.decode_block(encoded, plain, context);
  }
}

/// Stands alone in a spec, and is replaced by the pipeline that it chooses. So an archive records
/// the choice, and never the selector.
class Selector : public Instance {
 public:
  /// `head` is the start of the input, or all of it.
  [[nodiscard]] virtual std::string choose(Bytes head) const = 0;
};

}  // namespace refrain
