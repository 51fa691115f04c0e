// Raw LZMA2 from liblzma. The dictionary is the whole block, so the decoder derives it from the
// block's size and takes no size from the data.
#include <lzma.h>

#include <algorithm>
#include <array>
#include <new>

#include "compressors/sized_blocks.hpp"
#include "io/buffer.hpp"

namespace refrain {
namespace {

// How much plain data liblzma gets at once. It would copy a whole block into its window, and then could not
// tell how far it has come. The output does not depend on it.
constexpr size_t lzma_piece_size = 64 * KiB;

class LzmaStream {
 public:
  LzmaStream(Direction direction, lzma_options_lzma options, Bytes in) {
    const auto filters = chain(options);
    const lzma_ret result = direction == Direction::encode ? lzma_raw_encoder(&stream_, filters.data())
                                                           : lzma_raw_decoder(&stream_, filters.data());
    if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (result != LZMA_OK) throw Error(ErrorCode::misuse, "liblzma does not accept these options");
    stream_.next_in = in.data();
    stream_.avail_in = in.size();
  }
  LzmaStream(const LzmaStream&) = delete;
  LzmaStream& operator=(const LzmaStream&) = delete;
  ~LzmaStream() { lzma_end(&stream_); }

  static std::array<lzma_filter, 2> chain(lzma_options_lzma& options) {
    return {{{.id = LZMA_FILTER_LZMA2, .options = &options}, {.id = LZMA_VLI_UNKNOWN, .options = nullptr}}};
  }

  // Runs until `out` is full, the stream ends or `most` bytes are read, and shrinks `out` to what was filled.
  lzma_ret run(MutableBytes& out, size_t most = unlimited) {
    const size_t held_back = saturating_subtract(stream_.avail_in, most);
    stream_.avail_in -= held_back;
    stream_.next_out = out.data();
    stream_.avail_out = out.size();
    const lzma_ret result = lzma_code(&stream_, held_back > 0 ? LZMA_RUN : LZMA_FINISH);
    stream_.avail_in += held_back;
    if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
    out = out.first(out.size() - stream_.avail_out);
    return result;
  }
  [[nodiscard]] size_t input_left() const { return stream_.avail_in; }

 private:
  lzma_stream stream_{};
};

class Lzma final : public SizedBlocks {
 public:
  explicit Lzma(const Arguments& arguments) : SizedBlocks(arguments) {
    lzma_lzma_preset(&options_, static_cast<uint32_t>(arguments.integer("level")));
    options_.pb = static_cast<uint32_t>(arguments.integer("align"));
    if (const uint64_t nice = arguments.integer("nice"); nice != 0)
      options_.nice_len = static_cast<uint32_t>(std::max<uint64_t>(nice, 4));
  }

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    lzma_options_lzma options = options_for(size);
    const auto filters = LzmaStream::chain(options);
    return direction == Direction::encode ? lzma_raw_encoder_memusage(filters.data())
                                          : lzma_raw_decoder_memusage(filters.data());
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    LzmaStream stream(Direction::encode, options_for(plain.size()), plain);
    Buffer piece(64 * KiB);
    for (lzma_ret result = LZMA_OK; result != LZMA_STREAM_END;) {
      const size_t left = stream.input_left();
      MutableBytes filled = piece.bytes();
      result = stream.run(filled, lzma_piece_size);
      report_work(context, left - stream.input_left());
      if (result != LZMA_OK && result != LZMA_STREAM_END)
        throw Error(ErrorCode::misuse, "liblzma failed to encode");
      out.write(filled);
    }
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    LzmaStream stream(Direction::decode, options_for(plain.size()), encoded);
    lzma_ret result = LZMA_OK;
    while (result == LZMA_OK && !plain.empty()) {
      MutableBytes filled = plain.first(std::min(plain.size(), lzma_piece_size));
      result = stream.run(filled);
      plain = plain.subspan(filled.size());
      report_work(context, filled.size());
    }
    // With the output full, liblzma may stop short of the end marker.
    uint8_t extra = 0;
    MutableBytes overflow(&extra, result == LZMA_OK ? 1 : 0);
    if (result == LZMA_OK) result = stream.run(overflow);
    if (result != LZMA_STREAM_END || !plain.empty() || !overflow.empty() || stream.input_left() > 0) {
      throw_corrupt("lzma: the stream is invalid or has the wrong length");
    }
  }

  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& /*context*/) const override {
    MutableBytes filled = plain.first(wanted);
    if (LzmaStream(Direction::decode, options_for(plain.size()), encoded).run(filled) != LZMA_OK ||
        filled.size() != wanted)
      throw_corrupt("lzma: the stream is invalid or has the wrong length");
  }

 private:
  [[nodiscard]] lzma_options_lzma options_for(uint64_t size) const {
    lzma_options_lzma options = options_;
    options.dict_size = static_cast<uint32_t>(std::clamp<uint64_t>(size, LZMA_DICT_SIZE_MIN, GiB));
    return options;
  }

  lzma_options_lzma options_{};
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, lzma) {
  using namespace refrain;
  return {
      .summary = "LZMA2 as in xz, in independent blocks",
      .parameters = {{"level", Parameter::Integer{0, 9}, "6", "xz's preset, apart from the dictionary"},
                     {"block", Parameter::Size{KiB, GiB}, "32M", "bytes in a block, and in the dictionary"},
                     {"align", Parameter::Integer{0, 4}, "2",
                      "low position bits that serve as context (xz's pb)"},
                     {"nice", Parameter::Integer{0, 273}, "0",
                      "match length that ends a search; 0 is the preset's"}},
      .examples = {"lzma(level=1,block=16K)"},
      .create = construct<Lzma>};
}
