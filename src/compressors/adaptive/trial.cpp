// On tables of numbers, no compressor is reliably better than another. Short matches cost more than the
// digits that they replace, and a larger block mixes values whose statistics differ, so zstd's level 1 can
// beat its level 9 by a third. Only trying tells for sure. A block is the number of its pipeline, and then
// that pipeline's output.
#include <algorithm>
#include <array>
#include <vector>

#include "compressors/adaptive/data_kind.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/byte_reader.hpp"
#include "runtime/work_part.hpp"
#include "text/memory.hpp"

namespace refrain::trial {
namespace {

constexpr std::array<const char*, 5> places{"first", "second", "third", "fourth", "fifth"};

// Up to 256 KiB, zstd uses other settings than on a whole block.
Bytes sample_of(Bytes plain) {
  const size_t size = std::min(plain.size(), std::max(260 * KiB, plain.size() / 16));
  return plain.subspan((plain.size() - size) / 2, size);
}

// The shares of digits in what copies leave of a log, and in a table.
constexpr double many_digits = 1.0 / 3;
constexpr double mostly_digits = 0.6;

// Whether a rival that has this size on the sample may win on the block.
bool is_promising(size_t size, size_t to_beat, double digits) {
  // How well numbers match depends on how far apart they are, of which a sample shows little.
  if (digits >= mostly_digits) return size < to_beat + (to_beat / 2);
  // Sizes that differ only by a header come from pipelines that the sample cannot tell apart, such as one
  // method with two sizes of blocks. Otherwise it must gain more than the error of a sample.
  constexpr size_t header = 16;
  return size + (size / 64) < to_beat || (size <= to_beat + header && to_beat <= size + header);
}

class Trial final : public PrefixBlocks {
 public:
  explicit Trial(const Arguments& arguments) : PrefixBlocks(arguments), once_(arguments.flag("once")) {
    for (size_t i = 0; i < places.size(); ++i)
      pipelines_.at(i) = arguments.module<BlockCompressor>(places.at(i));
  }

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    uint64_t largest = 0;
    for (const auto& pipeline : pipelines_) largest = std::max(largest, pipeline->memory(direction, size));
    // The best output so far. The one beside it fits in the margin that its pipeline leaves for a poor
    // result.
    return largest + (direction == Direction::encode && !once_ ? size : 0);
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    const double digits = share_of_digits(plain);
    if (once_ || (digits < some_digits && !looks_like_binary_table(plain))) {
      const size_t number = once_ && digits >= many_digits ? best_on_sample(plain, context) : 0;
      write_varint(out, number);
      pipelines_.at(number)->encode_block(plain, out, context);
      return;
    }
    const Context inner = without(context, plain.size());
    const Bytes sample = sample_of(plain);
    const bool samples = sample.size() < plain.size();
    // The samples come first, so that the amount of work on the block is known before it starts.
    const auto size_of_sample = [&](size_t number) {
      return attempt(number, sample, WorkPart(inner).context()).size();
    };
    const size_t to_beat = samples ? size_of_sample(0) : 0;
    std::vector<size_t> chosen{0};
    for (size_t number = 1; number < pipelines_.size(); ++number) {
      if (!samples || is_promising(size_of_sample(number), to_beat, digits)) chosen.push_back(number);
    }
    const WorkPart work(inner, chosen.size() * plain.size(), plain.size());
    Buffer best;
    for (const size_t number : chosen) {
      Buffer encoded = attempt(number, plain, work.context());
      if (best.empty() || encoded.size() < best.size()) best = std::move(encoded);
    }
    out.write(best.bytes());
  }

  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override {
    Cursor in(encoded);
    const uint64_t number = in.varint(pipelines_.size() - 1);
    pipelines_.at(number)->decode_prefix(in.rest(), plain, wanted, context);
  }

 private:
  [[nodiscard]] Buffer attempt(size_t number, Bytes bytes, const Context& context) const {
    Buffer encoded;
    write_varint(encoded, number);
    pipelines_.at(number)->encode_block(bytes, encoded, context);
    return encoded;
  }

  [[nodiscard]] size_t best_on_sample(Bytes plain, const Context& context) const {
    const Bytes sample = sample_of(plain);
    std::array<size_t, places.size()> sizes{};
    for (size_t i = 0; i < sizes.size(); ++i)
      sizes.at(i) = attempt(i, sample, WorkPart(context).context()).size();
    return static_cast<size_t>(std::ranges::min_element(sizes) - sizes.begin());
  }

  std::array<std::unique_ptr<BlockCompressor>, places.size()> pipelines_;
  bool once_;
};

}  // namespace
}  // namespace refrain::trial

REFRAIN_MODULE(compressor, trial) {
  using namespace refrain;
  std::vector<Parameter> parameters{{trial::places[0], Kind::compressor, "zstd", "runs on every block"}};
  for (const char* const place : std::span(trial::places).subspan(1))
    parameters.push_back(
        {place, Kind::compressor, "noop", "a rival, which is tried on blocks with many numbers"});
  parameters.push_back(block_parameter("64M"));
  parameters.push_back({"once", Parameter::Flag{}, "false",
                        "compress each block only once, with the pipeline that wins on a sample"});
  return {
      .summary = "Tries several pipelines on blocks that hold many numbers, and keeps the smallest result",
      .parameters = std::move(parameters),
      .examples = {"trial(zstd(6),zstd(1),bwt:runs,block=2K)", "trial(zstd,rle,block=2K,once=true)"},
      .create = construct<trial::Trial>};
}
