#include "compressors/lcpcomp/longest_first.hpp"
#include "compressors/lcpcomp/resolve_copies.hpp"
#include "compressors/lz77/phrase_blocks.hpp"
#include "io/adapters.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

class Lcpcomp final : public PhraseBlockCompressor {
 public:
  explicit Lcpcomp(const Arguments& arguments) : PhraseBlockCompressor(arguments, "lcpcomp") {}

  [[nodiscard]] std::string ways_to_save_memory() const override {
    return "give it a smaller block, as in lcpcomp(block=16M)";
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    CopyWriter writer(coder(), out, plain.size(), threshold());
    uint64_t position = 0;
    FunctionPhraseSink encoder([&](std::span<const Phrase> phrases) {
      for (const Phrase& phrase : phrases) {
        if (phrase.has_symbol()) {
          writer.add_literals(plain.subspan(position, 1));
        } else {
          writer.add_copy(phrase.length, zigzag(phrase.source - position));
        }
        position += phrase.length;
      }
    });
    find_phrases(plain, encoder, context);
    writer.finish();
  }
  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    CopyReader reader(coder(), encoded, plain.size(), threshold());
    with_text_index(plain.size(),
                    [&]<typename Index>(Index) { resolve_copies<Index>(reader, plain, context); });
  }

 private:
  [[nodiscard]] uint64_t phrase_memory(Direction direction, uint64_t size) const override {
    const uint64_t array = size * text_index_bytes(size);
    return direction == Direction::encode ? (2 * array) + suffix_sort_overhead + huge_page_slack(2, size)
                                          : array;
  }
  void find_phrases(Bytes text, PhraseSink& out, const Context& context) const override {
    with_text_index(text.size(), [&]<typename Index>(Index) {
      LongestFirst<Index>(text, threshold(), context).write(out, context);
    });
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, lcpcomp) {
  using namespace refrain;
  return {.summary = "Replaces the longest repeat first, with copies from either direction",
          .parameters = {{"threshold", Parameter::Integer{1, GiB}, "5", "shorter repeats stay literals"},
                         Lcpcomp::coder_parameter(),
                         Lcpcomp::block_parameter()},
          .examples = {"lcpcomp(threshold=1,block=16K)"},
          .create = construct<Lcpcomp>};
}
