#include <algorithm>
#include <array>

#include "compressors/lz77/lz77_format.hpp"
#include "compressors/lz77/phrase_blocks.hpp"
#include "refrain/plugin.hpp"
#include "text/earlier_neighbours.hpp"
#include "text/memory.hpp"

namespace refrain {
namespace {

// In the order of Lz77Variant.
constexpr std::array<std::string_view, 5> variant_names{"standard", "classic", "non_overlapping", "reversed",
                                                        "reversed_overlapping"};

class Lz77 final : public PhraseBlockCompressor {
 public:
  explicit Lz77(const Arguments& arguments)
      : PhraseBlockCompressor(arguments, "lz77"),
        factorizer_(arguments.module<Factorizer>("factorizer")),
        variant_(static_cast<Lz77Variant>(std::ranges::find(variant_names, arguments.text("variant")) -
                                          variant_names.begin())),
        chooses_per_block_(arguments.text("factorizer") == "auto" && block_size() != whole_input) {
    if (factorizer_ && !factorizer_->supports(variant_)) {
      const std::string variant = arguments.text("variant");
      const bool sa_serves = variant_ == Lz77Variant::standard || variant_ == Lz77Variant::classic;
      throw Error(ErrorCode::misuse, "the factorizer '" + arguments.text("factorizer") +
                                         "' has no variant '" + variant + "'; use lz77(" +
                                         (sa_serves ? "sa" : "sst") + ",variant=" + variant + ")");
    }
  }

  [[nodiscard]] std::string ways_to_save_memory() const override {
    return "use a factorizer that needs less, such as cst or sss, or a smaller block, as in lz77(block=16M)";
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    Lz77Encoder encoder(plain, variant_, threshold(), coder(), out);
    const uint64_t coding =
        memory(Direction::encode, plain.size()) - phrase_memory(Direction::encode, plain.size());
    find_phrases(plain, encoder, without(context, coding));
    encoder.finish();
  }
  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    decode_lz77(encoded, variant_, threshold(), coder(), plain, context);
  }

 private:
  [[nodiscard]] uint64_t phrase_memory(Direction direction, uint64_t size) const override {
    if (direction == Direction::decode || !factorizer_) return 0;
    // Blocks share the memory among the threads, whose number must not decide what auto can choose.
    if (chooses_per_block_) return earlier_neighbours_memory(size);
    // The reversed variants work on the text joined to its mirror image.
    return is_reversed(variant_) ? (2 * size) + factorizer_->memory(direction, 2 * size)
                                 : factorizer_->memory(direction, size);
  }
  void find_phrases(Bytes text, PhraseSink& out, const Context& context) const override {
    factorizer_->factorize(text, variant_, out, context);
  }

  std::unique_ptr<Factorizer> factorizer_;
  Lz77Variant variant_;
  bool chooses_per_block_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, lz77) {
  using namespace refrain;
  return {
      .summary = "LZ77 without a window, from the phrases of any factorizer",
      .parameters = {{"factorizer", Kind::factorizer, "sa", "finds the phrases"},
                     Lz77::coder_parameter(),
                     {"threshold", Parameter::Integer{1, GiB}, "5", "shorter copies are coded as literals"},
                     {"variant", Parameter::Choice{{variant_names.begin(), variant_names.end()}}, "standard",
                      "what a phrase may repeat"},
                     Lz77::block_parameter()},
      .examples = {"lz77(variant=classic,threshold=1)", "lz77(block=16K)"},
      .create = construct<Lz77>};
}
