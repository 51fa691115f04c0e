// Sorts the cells of a block by their kind, so that each kind gets its own model however they are mixed.
// A block is the list of its runs of one kind, and then the bytes of each kind in turn; see
// docs/format.md.
#include <algorithm>
#include <array>
#include <vector>

#include "compressors/adaptive/data_kind.hpp"
#include "compressors/dna/letters.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/byte_reader.hpp"
#include "text/memory.hpp"

namespace refrain::sift {
namespace {

enum Sort : uint8_t { text, binary, bases, noise, sort_count };

// Part of the format. It is large enough to judge, and smaller than most files.
constexpr size_t cell_size = 4 * KiB;
// A model learns too little from fewer bytes to make up for the context that they lose.
constexpr size_t least_part = 64 * KiB;

struct Run {
  Sort sort;
  size_t offset;
  size_t size;
};

std::array<size_t, sort_count> part_sizes(std::span<const Run> runs) {
  std::array<size_t, sort_count> sizes{};
  for (const Run& run : runs) sizes.at(run.sort) += run.size;
  return sizes;
}

void append_run(std::vector<Run>& runs, const Run& run) {
  if (runs.empty() || runs.back().sort != run.sort) {
    runs.push_back(run);
  } else {
    runs.back().size += run.size;
  }
}

std::vector<Run> read_runs(Cursor& in, size_t size) {
  std::vector<Run> runs;
  for (size_t offset = 0; offset < size; offset += runs.back().size) {
    const uint64_t value = in.varint((sort_count * divide_up(size - offset, cell_size)) - 1);
    const size_t cells = value / sort_count;
    runs.push_back({.sort = static_cast<Sort>(value % sort_count),
                    .offset = offset,
                    .size = cells > 0 ? cells * cell_size : size - offset});
  }
  return runs;
}

// Where each part lies in a block that holds one after the other. The part with the last cell comes last, so
// that this cell, which alone may be short, is already in its place.
std::array<size_t, sort_count> part_starts(std::span<const Run> runs) {
  const auto sizes = part_sizes(runs);
  std::array<size_t, sort_count> starts{};
  size_t start = 0;
  for (size_t i = 1; i <= sort_count; ++i) {
    const size_t sort = (runs.back().sort + i) % sort_count;
    starts.at(sort) = std::exchange(start, start + sizes.at(sort));
  }
  return starts;
}

// Moves the cells from their parts to their runs, along the cycles of that permutation.
void put_cells_in_order(std::span<const Run> runs, MutableBytes block) {
  std::vector<size_t> sources;
  auto next = part_starts(runs);
  for (const Run& run : runs) {
    for (size_t done = 0; done < run.size; done += cell_size)
      sources.push_back(std::exchange(next.at(run.sort), next.at(run.sort) + cell_size) / cell_size);
  }
  const auto cell = [&](size_t number) { return block.subspan(number * cell_size, cell_size); };
  std::array<uint8_t, cell_size> held{};
  for (size_t first = 0; first < sources.size(); ++first) {
    if (sources[first] == first) continue;
    copy_bytes(cell(first), held);
    for (size_t hole = first; sources[hole] != hole; hole = std::exchange(sources[hole], hole))
      copy_bytes(sources[hole] == first ? MutableBytes(held) : cell(sources[hole]), cell(hole));
  }
}

class Sift final : public PrefixBlocks {
 public:
  explicit Sift(const Arguments& arguments)
      : PrefixBlocks(arguments),
        pipelines_{arguments.module<BlockCompressor>("text"), arguments.module<BlockCompressor>("binary"),
                   arguments.module<BlockCompressor>("dna")},
        tells_text_apart_(arguments.text("text") != arguments.text("binary")) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    uint64_t largest = 0;
    for (const auto& pipeline : pipelines_) largest = std::max(largest, pipeline->memory(direction, size));
    // A part that is gathered from several runs, and its encoded form. Decoding works in place.
    return largest + (direction == Direction::encode ? 2 * size : size / 64);
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    const std::vector<Run> runs = merge_small_parts(find_runs(plain));
    for (const Run& run : runs)
      write_varint(out, (&run == &runs.back() ? 0 : run.size / cell_size * sort_count) + run.sort);
    const auto sizes = part_sizes(runs);
    for (const Sort sort : {text, binary, bases, noise}) {
      if (sizes.at(sort) == 0) continue;
      Buffer gathered;
      for (const Run& run : runs) {
        if (run.sort == sort && runs.size() > 1) gathered.write(plain.subspan(run.offset, run.size));
      }
      const Bytes part = runs.size() > 1 ? gathered.bytes() : plain;
      // A large buffer is recycled, where a smaller one would be fresh memory for every block.
      Buffer encoded;
      encoded.reserve(part.size());
      if (sort != noise) pipelines_.at(sort)->encode_block(part, encoded, without(context, gathered.size()));
      const bool shrunk = !encoded.empty() && encoded.size() < part.size();
      write_varint(out, shrunk ? encoded.size() : 0);
      out.write(shrunk ? encoded.bytes() : part);
    }
  }

  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override {
    Cursor in(encoded);
    const std::vector<Run> runs = read_runs(in, plain.size());
    const auto sizes = part_sizes(runs);
    const auto starts = part_starts(runs);
    for (const Sort sort : {text, binary, bases, noise}) {
      const size_t size = sizes.at(sort);
      if (size == 0) continue;
      const uint64_t encoded_size = in.varint(sort == noise ? 0 : size - 1);
      const Bytes encoded_part = in.take(encoded_size > 0 ? encoded_size : size);
      size_t wanted_here = 0;
      for (const Run& run : runs)
        wanted_here += run.sort == sort ? std::min(run.size, saturating_subtract(wanted, run.offset)) : 0;
      if (wanted_here == 0) continue;

      const MutableBytes part = plain.subspan(starts.at(sort), size);
      if (encoded_size > 0) {
        pipelines_.at(sort)->decode_prefix(encoded_part, part, wanted_here, context);
      } else {
        copy_bytes(encoded_part, part);
      }
    }
    in.expect_end();
    if (runs.size() > 1) put_cells_in_order(runs, plain);
  }

 private:
  [[nodiscard]] Sort sort_of(Bytes cell) const {
    if (dna::looks_like_bases(cell)) return bases;
    if (!tells_text_apart_ || looks_like_text(cell)) return text;
    return looks_random(cell) ? noise : binary;
  }

  [[nodiscard]] std::vector<Run> find_runs(Bytes plain) const {
    std::vector<Run> runs;
    for (size_t offset = 0; offset < plain.size(); offset += cell_size) {
      const Bytes cell = plain.subspan(offset, std::min(cell_size, plain.size() - offset));
      append_run(runs, {.sort = sort_of(cell), .offset = offset, .size = cell.size()});
    }
    for (Run& run : runs) {
      // Even frequencies do not rule out repeats.
      if (run.sort == noise && !looks_incompressible(plain.subspan(run.offset, run.size), noise_tester_))
        run.sort = binary;
    }
    return runs;
  }

  // A small part joins the largest one that has a model.
  static std::vector<Run> merge_small_parts(const std::vector<Run>& found) {
    const auto sizes = part_sizes(found);
    const auto modelled = std::span(sizes).first(noise);
    const auto largest = static_cast<Sort>(std::ranges::max_element(modelled) - modelled.begin());
    std::vector<Run> runs;
    for (Run run : found) {
      // Text would fare badly with the bases, whose pipeline has only a quick model for other bytes.
      const size_t least = largest == bases ? 2 * cell_size : least_part;
      if (sizes.at(run.sort) < least) run.sort = largest;
      append_run(runs, run);
    }
    return runs;
  }

  std::array<std::unique_ptr<BlockCompressor>, noise> pipelines_;
  bool tells_text_apart_;
  ZstdFrames noise_tester_{1};
};

}  // namespace
}  // namespace refrain::sift

REFRAIN_MODULE(compressor, sift) {
  using namespace refrain;
  return {.summary =
              "Sorts the bytes of each block into text, binary data, DNA and noise, and compresses each "
              "kind with its own pipeline",
          .parameters = {{"text", Kind::compressor, "zstd", "for text"},
                         {"binary", Kind::compressor, "lzma",
                          "for other data; if it is the same as text, the two stay together"},
                         {"dna", Kind::compressor, "acgt", "for long runs of A, C, G and T"},
                         block_parameter("64M")},
          .create = construct<sift::Sift>};
}
