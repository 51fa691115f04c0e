// What `lz78` and `lzw` are: a trie that finds the phrases, and a coder that writes them.
#pragma once

#include "refrain/coder.hpp"
#include "refrain/compressor.hpp"
#include "refrain/factorizer.hpp"

namespace refrain::lz78 {

class TrieCompressor final : public Compressor {
 public:
  /// The module for one of the two schemes.
  static Module describe(Scheme scheme, std::string summary, std::vector<std::string> examples);

  TrieCompressor(Scheme scheme, const Arguments& arguments);

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override;
  [[nodiscard]] std::string ways_to_save_memory() const override;
  void encode(Source& in, Sink& out, const Context& context) const override;
  void decode(Source& in, Sink& out, const Context& context) const override;
  bool factorize(Source& in, PhraseSink& out, const Context& context) const override;

 private:
  [[nodiscard]] uint64_t coding_memory(Direction direction, uint64_t size) const;
  [[nodiscard]] Context without_coding(const Context& context, Direction direction, uint64_t size) const;

  Scheme scheme_;
  /// Null when decoding.
  std::unique_ptr<Trie> trie_;
  std::unique_ptr<Coder> coder_;
  uint64_t limit_;
};

}  // namespace refrain::lz78
