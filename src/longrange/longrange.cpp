#include "longrange/decode/decode.hpp"
#include "longrange/decode/member_state.hpp"
#include "longrange/decode/range_reader.hpp"
#include "longrange/decode/salvage.hpp"
#include "longrange/match/encode.hpp"
#include "longrange/match/sample_table.hpp"
#include "refrain/plugin.hpp"

namespace refrain::longrange {
namespace {

class LongRange final : public Compressor {
 public:
  explicit LongRange(const Arguments& arguments)
      : codec_(std::make_shared<BlockCodec>(arguments)), settings_(settings_from(arguments)) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return direction == Direction::encode ? least_encoding_memory(settings_, *codec_, size)
                                          : least_decoding_memory(*codec_, size);
  }
  [[nodiscard]] std::string ways_to_save_memory() const override {
    return "use a lower level or a smaller block";
  }
  [[nodiscard]] bool uses_reference() const override { return true; }
  [[nodiscard]] bool writes_frames() const override { return true; }
  [[nodiscard]] bool copies_from_members() const override { return true; }

  void encode(Source& in, Sink& out, const Context& context) const override {
    longrange::encode(settings_, *codec_, in, out, context);
  }
  void decode(Source& in, Sink& out, const Context& context) const override {
    longrange::decode(codec_, in, out, context);
  }
  [[nodiscard]] std::unique_ptr<RandomSource> open(RandomSource& encoded,
                                                   const Context& context) const override {
    return open_ranges(codec_, encoded, context);
  }
  std::optional<bool> salvage(const DamagedStream& encoded, SalvageSink& out,
                              const Context& context) const override {
    return longrange::salvage(*codec_, encoded, out, context);
  }

 private:
  std::shared_ptr<const BlockCodec> codec_;
  Settings settings_;
};

}  // namespace
}  // namespace refrain::longrange

REFRAIN_MODULE(compressor, longrange) {
  using namespace refrain;
  using longrange::SampleTable;
  using P = Parameter;
  return {
      .summary = "Long repeats at any distance become copies, and another pipeline compresses the rest",
      .parameters =
          {{"literals", Kind::compressor, "zstd(4)", "compresses the bytes that no copy covers"},
           {"copies", Kind::coder, "zstd", "codes the lengths and distances of the copies"},
           {"block", P::Size{KiB, longrange::max_block_span}, "1536K", "literal bytes in a block"},
           {"sample", P::Integer{1, 4096}, "16",
            "one position in so many is looked up; fewer if the table is under 32M"},
           {"relax", P::Integer{1, 64}, "8",
            "where repeats are rare, sampling thins out by up to this factor, and in noise by more"},
           {"window", P::Integer{8, 64}, "32", "bytes hashed at a sample"},
           {"ways", P::Integer{1, SampleTable::latest_entries}, "2", "recent candidates kept for a hash"},
           {"min_copy", P::Integer{8, 65536}, "40", "bytes that a copy at a new distance must save"},
           {"min_repeat", P::Integer{4, 32}, "12", "bytes that a copy at a recent distance must save"},
           {"table", P::Size{SampleTable::min_size, 4 * GiB}, "256M",
            "largest size of the sample table; less if memory is short"},
           {"dna", P::Flag{}, "false", "the input is A, C, G and T: match reverse complements too"},
           {"span", P::Size{KiB, longrange::max_block_span}, "1G",
            "most content that a block covers, and so that damage to it can cost"},
           {"filters", P::Choice{{"none", "fasta", "all"}}, "none",
            "what is rewritten wherever it is found: FASTA, or FASTA and x86 code"},
           {"dna_sample", P::Integer{1, 4096}, "16", "sample, for the bases of FASTA"},
           {"dna_window", P::Integer{8, 64}, "24", "window, for the bases of FASTA"},
           {"x86_sample", P::Integer{1, 4096}, "4", "sample, for x86 code"},
           {"x86_window", P::Integer{8, 64}, "16", "window, for x86 code"},
           {"x86_block", P::Size{KiB, longrange::max_block_span}, "1G",
            "block, for x86 code, if this is smaller"}},
      .examples = {"longrange(block=1K,sample=4,window=8,ways=6,min_copy=8,min_repeat=4)",
                   "longrange(literals=noop,dna=true,window=16)",
                   "longrange(literals=sift(zstd,zstd),filters=all,span=2K)"},
      .create = construct<longrange::LongRange>,
      .shrinkable = {{.parameter = "table", .least = SampleTable::min_size, .in_any_spec = true},
                     // With dense samples, their candidates take more than all else in the smallest round.
                     {.parameter = "ways", .least = 1},
                     // Smaller blocks save next to nothing beside the history.
                     {.parameter = "block", .least = 128 * KiB}}};
}
