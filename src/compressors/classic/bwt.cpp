// The Burrows-Wheeler transform in blocks; see bwt_block.hpp.
#include <array>
#include <numeric>

#include "compressors/classic/bwt_block.hpp"
#include "io/buffer.hpp"
#include "refrain/plugin.hpp"
#include "text/sorter_parameter.hpp"

namespace refrain {
namespace {

using ByteMap = std::array<uint8_t, 256>;

// The bytes in an order that puts characters of like use side by side, so that neighbouring contexts
// have similar statistics (after Chapin and Tate, "Higher compression from the Burrows-Wheeler
// transform by modified sorting", 1998). Bytes above '~' keep their places.
constexpr ByteMap text_order = [] {
  constexpr std::string_view characters =
      "\t\r\n "
      ".,;:!?)]}>\"'-/\\|_*+=&%#@^~`<{[($0123456789AEIOUYHWRLNMSCGJKQXZFVBPDTaeiouyhwrlnmscgjkqxzfvbpdt";
  ByteMap order{};
  std::iota(order.begin(), order.end(), 0);
  size_t rank = 0;
  for (char control = 0; control < ' '; ++control) {
    if (control != '\t' && control != '\r' && control != '\n') order[rank++] = static_cast<uint8_t>(control);
  }
  for (const char character : characters) order[rank++] = static_cast<uint8_t>(character);
  return order;
}();

constexpr ByteMap text_ranks = [] {
  ByteMap ranks{};
  for (size_t rank = 0; rank < ranks.size(); ++rank) ranks[text_order[rank]] = static_cast<uint8_t>(rank);
  return ranks;
}();

void map_bytes(const ByteMap& map, Bytes from, MutableBytes to) {
  std::ranges::transform(from, to.begin(), [&](uint8_t byte) { return map[byte]; });
}

class BurrowsWheeler final : public BlockCompressor {
 public:
  explicit BurrowsWheeler(const Arguments& arguments)
      : block_size_(arguments.integer("block")),
        reorders_(arguments.text("order") == "text"),
        sorter_(chosen_sorter(arguments)) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    if (direction == Direction::decode) return invert_bwt_memory(size);
    return write_bwt_memory(size) + (reorders_ ? size : 0);
  }
  [[nodiscard]] std::string ways_to_save_memory() const override { return "give it a smaller block"; }
  [[nodiscard]] uint64_t block_size() const override { return block_size_; }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    Buffer ranks(reorders_ ? plain.size() : 0);
    if (reorders_) map_bytes(text_ranks, plain, ranks.bytes());
    write_bwt(reorders_ ? ranks.bytes() : plain, out, context, sorter_);
  }
  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    invert_bwt(encoded, plain, context);
    if (reorders_) map_bytes(text_order, plain, plain);
  }

 private:
  uint64_t block_size_;
  bool reorders_;
  SuffixSorter sorter_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, bwt) {
  using namespace refrain;
  return {.summary =
              "The Burrows-Wheeler transform: groups bytes by what follows them, for a later stage to code",
          .parameters = {{"block", Parameter::Size{KiB, GiB}, "64M", "bytes in a block"},
                         {"order", Parameter::Choice{{"text", "byte"}}, "text",
                          "how the alphabet is sorted; text puts similar characters together"},
                         sorter_parameter()},
          .examples = {"bwt:encode(cm)", "bwt(block=1K,order=byte):rle:mtf:encode(huff)",
                       "bwt(sorter=divsufsort)"},
          .create = construct<BurrowsWheeler>};
}
