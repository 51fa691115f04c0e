// A block is its noise, a description of the other bytes, and those bytes in one or two parts; see
// docs/formats/mix2.md.
#include <optional>

#include "compressors/adaptive/data_kind.hpp"
#include "compressors/mix2/binary_contexts.hpp"
#include "compressors/mix2/model.hpp"
#include "compressors/mix2/noise.hpp"
#include "compressors/mix2/text_contexts.hpp"
#include "compressors/sized_blocks.hpp"
#include "runtime/parallel.hpp"

namespace refrain::mix2 {
namespace {

// Part of the format. The levels take 128 bytes, so a smaller signal gets an even tree instead.
constexpr size_t least_with_levels = 32 * KiB;
// Part of the format. The tables of a smaller signal stay in the cache, so one lane is as fast, and it
// predicts a little better.
constexpr size_t least_with_lanes = MiB;

using PackedLevels = std::array<uint8_t, 128>;

PackedLevels pack(const ByteLevels& levels) {
  PackedLevels pairs{};
  for (size_t i = 0; i < pairs.size(); ++i)
    pairs[i] = static_cast<uint8_t>(levels[2 * i] + (16 * levels[(2 * i) + 1]));
  return pairs;
}

ByteLevels unpack(Bytes pairs) {
  ByteLevels levels{};
  for (size_t i = 0; i < levels.size(); ++i) levels[i] = i % 2 == 0 ? pairs[i / 2] % 16 : pairs[i / 2] / 16;
  return levels;
}

class Mix2 final : public PrefixBlocks {
 public:
  explicit Mix2(const Arguments& arguments) : PrefixBlocks(arguments), split_(arguments.integer("split")) {
    const std::string data = arguments.text("data");
    if (data != "any") kind_ = data == "text" ? DataKind::text : DataKind::binary;
  }

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    // Noise may leave too little to split, but one model never needs more than two of half its size.
    const uint64_t part = divide_up(size, part_count(size));
    const uint64_t model =
        std::max(Model<TextContexts, Bytes>::memory(part), Model<BinaryContexts, Bytes>::memory(part));
    // The encoder also holds the signal and the coded parts.
    return (part_count(size) * (sizeof(DecisionTree) + model)) +
           (direction == Direction::encode ? 2 * size : 0);
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    const Noise noise = Noise::find(plain);
    noise.write(out);
    Buffer storage;
    const Bytes signal = noise.remove_from(plain, storage);
    if (!signal.empty()) encode_signal(signal, out, context);
  }

  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override {
    Cursor in(encoded);
    const Noise noise = Noise::read(in, plain.size());
    const MutableBytes signal = plain.first(noise.signal_before(plain.size()));
    if (signal.empty()) {
      in.expect_end();
    } else {
      decode_signal(in, signal, noise.signal_before(wanted), context);
    }
    noise.restore_in(plain);
  }

 private:
  [[nodiscard]] size_t part_count(size_t size) const { return size >= split_ ? 2 : 1; }
  [[nodiscard]] size_t part_start(size_t size, size_t part) const { return size * part / part_count(size); }

  // Codes at least what a part has of the first `wanted` bytes. Each call makes a model of its own, so calls
  // can run in parallel.
  template <typename Text>
  void code_part(cm::Arithmetic auto& coder, Text signal, size_t part, size_t wanted, DataKind kind,
                 const DecisionTree& tree, const Context& context) const {
    const size_t start = part_start(signal.size(), part);
    const Text text = signal.subspan(start, part_start(signal.size(), part + 1) - start);
    const bool two_lanes = signal.size() >= std::min(least_with_lanes, split_);
    const auto run = [&](auto model) { simd::with_best_vectors(model, coder, wanted - start, context); };
    if (kind == DataKind::text) {
      run(Model<TextContexts, Text>(text, tree, two_lanes));
    } else {
      run(Model<BinaryContexts, Text>(text, tree, two_lanes));
    }
  }

  void encode_signal(Bytes signal, Sink& out, const Context& context) const {
    const DataKind kind = kind_ ? *kind_ : looks_like_text(signal) ? DataKind::text : DataKind::binary;
    write_varint(out, static_cast<uint64_t>(kind));
    ByteLevels levels{};
    if (signal.size() >= least_with_levels) {
      levels = measure_levels(signal);
      out.write(pack(levels));
    }
    const auto tree = std::make_unique<DecisionTree>(levels, kind);
    std::vector<Buffer> parts(part_count(signal.size()));
    parallel_for(context, parts.size(), [&](size_t part) {
      cm::ArithmeticEncoder coder(parts[part]);
      code_part(coder, signal, part, signal.size(), kind, *tree, context);
      coder.finish();
    });
    if (parts.size() > 1) write_varint(out, parts.front().size());
    for (const Buffer& part : parts) out.write(part.bytes());
  }

  void decode_signal(Cursor& in, MutableBytes signal, size_t wanted, const Context& context) const {
    const auto kind = static_cast<DataKind>(in.varint(1));
    const ByteLevels levels =
        signal.size() >= least_with_levels ? unpack(in.take(sizeof(PackedLevels))) : ByteLevels{};
    const auto tree = std::make_unique<DecisionTree>(levels, kind);
    std::vector<Bytes> parts;
    if (part_count(signal.size()) > 1) parts.push_back(in.take(in.varint()));
    parts.push_back(in.rest());
    parallel_for(context, parts.size(), [&](size_t part) {
      if (wanted <= part_start(signal.size(), part)) return;
      MemorySource encoded(parts[part]);
      cm::ArithmeticDecoder coder(encoded);
      code_part(coder, signal, part, wanted, kind, *tree, context);
    });
  }

  size_t split_;
  std::optional<DataKind> kind_;
};

}  // namespace
}  // namespace refrain::mix2

REFRAIN_MODULE(compressor, mix2) {
  using namespace refrain;
  return {.summary =
              "Context mixing with models of words, lines, records and machine code: smaller and faster than "
              "mix, but still slow both ways",
          .parameters = {{"data", Parameter::Choice{{"any", "text", "binary"}}, "any",
                          "the kind of data to expect; with any, it is guessed for each block"},
                         block_parameter("64M"),
                         {"split", Parameter::Size{KiB, 2 * GiB}, "16M",
                          "a block of this size or more is coded in two halves, which two threads can share; "
                          "that costs about 4%"}},
          .examples = {"mix2(text,split=1K)", "mix2(binary,split=1K)"},
          .create = construct<mix2::Mix2>};
}
