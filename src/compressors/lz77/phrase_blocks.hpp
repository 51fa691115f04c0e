// What `lz77` and `lcpcomp` share: their parameters for coding, and phrases found block by block.
#pragma once

#include <memory>
#include <string>

#include "refrain/coder.hpp"
#include "refrain/compressor.hpp"

namespace refrain {

class PhraseBlockCompressor : public BlockCompressor {
 public:
  /// Reads the arguments `coder`, `threshold` and `block`. `name` is for messages.
  PhraseBlockCompressor(const Arguments& arguments, std::string name);

  static Parameter coder_parameter();
  static Parameter block_parameter();

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const final;
  [[nodiscard]] uint64_t block_size() const final { return block_size_; }
  /// Sources count from the start of the input, not of their block.
  bool factorize(Source& in, PhraseSink& out, const Context& context) const final;

 protected:
  [[nodiscard]] const Coder& coder() const { return *coder_; }
  [[nodiscard]] uint64_t threshold() const { return threshold_; }

 private:
  /// What finding or resolving the phrases of a block takes, without the block and the coder.
  [[nodiscard]] virtual uint64_t phrase_memory(Direction direction, uint64_t size) const = 0;
  /// `text` is not empty.
  virtual void find_phrases(Bytes text, PhraseSink& out, const Context& context) const = 0;

  std::string name_;
  std::unique_ptr<Coder> coder_;
  uint64_t threshold_;
  uint64_t block_size_;
};

}  // namespace refrain
