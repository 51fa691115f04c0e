// Codes bytes as runs of equal bytes. The model works once for each run, where `cm` works for each bit, and a
// BWT of text has a run for about three bytes. See run_model.hpp and docs/formats/runs.md.
#include <utility>

#include "compressors/runs/run_model.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/pages.hpp"
#include "simd/compare.hpp"

namespace refrain::runs {
namespace {

// A cancellation is noticed within a tenth of a second.
constexpr size_t piece_size = MiB;

// How many runs each byte has.
std::array<uint32_t, 256> count_runs(Bytes bytes) {
  // Several sets of counters, so that in a run an addition need not wait for the one before.
  Grid<uint32_t, 4, 256> counts{};
  counts[0][bytes[0]] = 1;
  for (size_t i = 1; i < bytes.size(); ++i) counts[i % 4][bytes[i]] += bytes[i] != bytes[i - 1] ? 1U : 0U;
  for (size_t byte = 0; byte < 256; ++byte)
    counts[0][byte] += counts[1][byte] + counts[2][byte] + counts[3][byte];
  return counts[0];
}

// The last run is followed by the first byte again, which costs less than a special case.
void encode_runs(Bytes plain, const BranchTree& tree, Tables& tables, RangeEncoder& coder,
                 const Context& context) {
  std::array<Slots, 1024> room{};
  SlotList symbols(room);
  RunModel model(symbols, tree, tables, plain[0]);
  for (size_t start = 0, reported = 0; start < plain.size();) {
    report_work(context, start - std::exchange(reported, start));
    while (start < plain.size() && symbols.room() >= model.max_symbols) {
      const Bytes rest = plain.subspan(start + 1);
      const size_t extra = simd::short_common_prefix(rest.first(std::min<size_t>(rest.size(), max_extra)),
                                                     plain.subspan(start));
      start += extra + 1;
      model.code({.extra = static_cast<unsigned>(extra), .next = plain[start < plain.size() ? start : 0]});
    }
    coder.write(symbols.take());
  }
}

void decode_runs(Cursor in, const BranchTree& tree, Tables& tables, MutableBytes plain,
                 const Context& context) {
  unsigned byte = in.byte();
  if (tree.path(byte).size == 0) throw_corrupt("a byte is out of range");
  RangeDecoder coder(in.rest());
  RunModel model(coder, tree, tables, byte);
  for (size_t start = 0, reported = 0; start < plain.size();) {
    report_work(context, start - std::exchange(reported, start));
    for (const size_t stop = std::min(plain.size(), start + piece_size); start < stop;) {
      const Link link = model.code({});
      if (link.extra < long_extra && start + 8 <= plain.size()) {
        store(plain, start, byte * uint64_t{0x0101010101010101});
      } else {
        if (link.extra >= plain.size() - start) throw_corrupt("a run passes the end of its block");
        std::ranges::fill(plain.subspan(start, link.extra + 1), static_cast<uint8_t>(byte));
      }
      start += link.extra + 1;
      byte = link.next;
    }
  }
  coder.finish();
}

class Runs final : public SizedBlocks {
 public:
  using SizedBlocks::SizedBlocks;

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return sizeof(Tables) + sizeof(BranchTree) + (direction == Direction::encode ? size + (size / 8) : 0);
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    const BranchTree::Depths depths = BranchTree::best_depths(count_runs(plain));
    const BranchTree tree(depths);
    LargeArray<Tables> tables(1);
    RangeEncoder coder;
    simd::with_best_vectors([&] { encode_runs(plain, tree, tables[0], coder, context); });
    out.write(depths);
    out.write(plain.first(1));
    out.write(coder.finish());
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    Cursor in(encoded);
    BranchTree::Depths depths{};
    copy_bytes(in.take(depths.size()), depths);
    const BranchTree tree(depths);
    LargeArray<Tables> tables(1);
    simd::with_best_vectors([&] { decode_runs(in, tree, tables[0], plain, context); });
  }
};

}  // namespace
}  // namespace refrain::runs

REFRAIN_MODULE(compressor, runs) {
  using namespace refrain;
  return {.summary =
              "Codes runs of bytes by how often each byte has occurred recently: the quick stage after bwt",
          .parameters = {block_parameter("4M", 64 * MiB)},
          .examples = {"bwt:runs", "runs(block=1K)"},
          .create = construct<runs::Runs>};
}
