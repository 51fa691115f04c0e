// Further things that a built-in compressor can be.
#pragma once

#include <string>

#include "refrain/module.hpp"
#include "refrain/phrase.hpp"

namespace refrain {

/// A compressor that can show its phrases, for factorize().
class PhraseProducer {
 public:
  virtual ~PhraseProducer() = default;

  /// Checks its own memory, and calls out.begin() first.
  virtual void factorize(Source& in, PhraseSink& out, const Context& context) const = 0;
};

/// Stands alone in a spec, and is replaced by the pipeline that it chooses. So an archive records
/// the choice, and never the selector.
class Selector : public Instance {
 public:
  /// `head` is the start of the input, or all of it.
  [[nodiscard]] virtual std::string choose(Bytes head) const = 0;
};

}  // namespace refrain
