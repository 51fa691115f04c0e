#include "compressors/lz78/trie_compressor.hpp"

#include "compressors/lz78/expander.hpp"
#include "refrain/compressor.hpp"
#include "runtime/resources.hpp"
#include "text/memory.hpp"

namespace refrain::lz78 {
namespace {

std::string scheme_name(Scheme scheme) { return scheme == Scheme::lzw ? "lzw" : "lz78"; }

class TrieCompressor final : public Compressor {
 public:
  TrieCompressor(Scheme scheme, const Arguments& arguments)
      : scheme_(scheme),
        trie_(arguments.module<Trie>("trie")),
        coder_(arguments.module<Coder>("coder")),
        limit_(arguments.integer("limit")) {
    if (trie_ && !trie_->supports(scheme)) {
      const std::string trie = arguments.text("trie");
      throw Error(ErrorCode::misuse, "the trie '" + trie.substr(0, trie.find('(')) + "' does not work in " +
                                         scheme_name(scheme) + "; use binary, ternary, hash, cht or rolling");
    }
  }

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    const bool uses_trie = direction == Direction::encode && trie_;
    return coding_memory(direction, size) +
           (uses_trie ? trie_->memory(direction, size) : Expander::least_memory);
  }

  [[nodiscard]] std::string ways_to_save_memory() const override {
    return "use a trie that streams, such as cht, with a limit on the dictionary";
  }

  void encode(Source& in, Sink& out, const Context& context) const override {
    const auto encoder = coder_->encoder(out);
    PhraseEncoder phrases(BlockLayout(scheme_, limit_), *encoder);
    trie_->factorize(in, scheme_, limit_, phrases,
                     without_coding(context, Direction::encode, in.size_hint().value_or(max_content_size)));
    phrases.finish();
  }

  void decode(Source& in, Sink& out, const Context& context) const override {
    const auto decoder = coder_->decoder(in);
    BlockLayout layout(scheme_, limit_);
    Expander expander(scheme_, out, without_coding(context, Direction::decode, max_content_size));
    PhraseBlock block;
    for (bool more = true; more;) {
      more = read_block(*decoder, layout, block);
      expander.expand(block);
    }
    expander.flush();
  }

  bool factorize(Source& in, PhraseSink& out, const Context& context) const override {
    require_memory(context, trie_->memory(Direction::encode, in.size_hint().value_or(0)),
                   scheme_name(scheme_), ways_to_save_memory());
    out.begin(scheme_);
    trie_->factorize(in, scheme_, limit_, out, context);
    return true;
  }

 private:
  [[nodiscard]] uint64_t coding_memory(Direction direction, uint64_t size) const {
    return PhraseBlock::memory + coder_->memory(direction, size);
  }

  [[nodiscard]] Context without_coding(const Context& context, Direction direction, uint64_t size) const {
    return without(context, coding_memory(direction, size));
  }

  Scheme scheme_;
  /// Null when decoding.
  std::unique_ptr<Trie> trie_;
  std::unique_ptr<Coder> coder_;
  uint64_t limit_;
};

}  // namespace

Module trie_module(Scheme scheme, std::string summary, std::vector<std::string> examples) {
  return {.summary = std::move(summary),
          .parameters = {{"trie", Kind::trie, "rolling", "finds the phrases; all tries find the same"},
                         {"coder", Kind::coder, "bit", "writes the phrases"},
                         {"limit", Parameter::Integer{0, max_phrases}, "0",
                          "empty the dictionary after this many phrases; 0 is never"}},
          .examples = std::move(examples),
          .create = [scheme](const Arguments& arguments) {
            return std::make_unique<TrieCompressor>(scheme, arguments);
          }};
}

}  // namespace refrain::lz78
