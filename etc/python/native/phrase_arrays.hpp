#pragma once

#include "interpreter.hpp"
#include "io/buffer.hpp"
#include "refrain/phrase.hpp"

namespace refrain::python {

/// Collects each field of the phrases in an array of its own.
class PhraseArrays final : public PhraseSink {
 public:
  void begin(Scheme scheme) override { scheme_ = scheme; }
  void write(std::span<const Phrase> phrases) override;
  /// A tuple of the scheme's number, and of objects that take over the bytes of the four arrays.
  Object take();

 private:
  Scheme scheme_ = Scheme::lz77;
  uint64_t position_ = 0;
  Buffer positions_;
  Buffer lengths_;
  Buffer sources_;
  Buffer symbols_;
};

}  // namespace refrain::python
