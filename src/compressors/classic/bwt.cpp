// The Burrows-Wheeler transform in blocks; see bwt_block.hpp.
#include <array>
#include <numeric>

#include "compressors/classic/bwt_block.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/buffer.hpp"
#include "text/sorter_parameter.hpp"
#include "text/suffix_array.hpp"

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

// Writes the last column without the sentinel, and then the rows at which the chains start. O(n log n) time
// at worst.
void write_bwt(Bytes text, Sink& out, const Context& context, SuffixSorter sorter) {
  const uint64_t chain_length = bwt_chain_length(text.size());
  std::vector<uint32_t> ranks(divide_up(text.size(), chain_length));
  Buffer column(text.size());
  {
    const Phase phase(context, "suffix array");
    find_last_column(text,
                     {.bytes = column.bytes(),
                      .ranks = ranks,
                      .step_bits = static_cast<unsigned>(std::countr_zero(chain_length))},
                     context, sorter);
  }
  // Row 0 is the sentinel's suffix, so the suffix of rank r has row r + 1.
  out.write(text.last(1));
  out.write(column.bytes().first(ranks[0]));
  out.write(column.bytes().subspan(ranks[0] + 1));
  Buffer rows;
  for (const uint32_t rank : ranks) store(rows.extend(sizeof rank), 0, rank + 1);
  out.write(rows.bytes());
}

class BurrowsWheeler final : public SizedBlocks {
 public:
  explicit BurrowsWheeler(const Arguments& arguments)
      : SizedBlocks(arguments),
        reorders_(arguments.text("order") == "text"),
        sorter_(chosen_sorter(arguments)) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    if (direction == Direction::decode) return invert_bwt_memory(size);
    return ((sizeof(uint32_t) + 1) * size) + suffix_sort_overhead + (reorders_ ? size : 0);
  }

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
  bool reorders_;
  SuffixSorter sorter_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, bwt) {
  using namespace refrain;
  return {.summary =
              "The Burrows-Wheeler transform: groups bytes by what follows them, for a later stage to code",
          .parameters = {block_parameter("64M"),
                         {"order", Parameter::Choice{{"text", "byte"}}, "text",
                          "how the alphabet is sorted; text puts similar characters together"},
                         sorter_parameter()},
          .examples = {"bwt:encode(cm)", "bwt(block=1K,order=byte):rle:mtf:encode(huff)",
                       "bwt(sorter=divsufsort)"},
          .create = construct<BurrowsWheeler>};
}
