// The levels. Each is one `longrange`, from level 6 behind `inflate`; docs/modules.md explains the
// parameters.
#include <array>
#include <string>

#include "io/bytes.hpp"
#include "refrain/refrain.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

// What compresses the literals of each kind, and what codes the copies.
struct Coding {
  const char* text;
  const char* binary;
  const char* dna;
  // On tables of numbers a quicker pipeline can win. The quick levels only guess, and compress each block
  // once.
  const char* rivals;
  const char* copies;
};

struct Sampling {
  unsigned sample;
  unsigned window;
};

struct Matching {
  uint64_t block = 0, span = 0, table = 0;
  unsigned sample = 0, relax = 0, ways = 0, min_copy = 0, min_repeat = 0;
  Sampling dna{};
  // Machine code is filtered only if it has a block size. Deflate streams are then opened too.
  Sampling x86{};
  uint64_t x86_block = 0;
};

// clang-format off
constexpr std::array<Coding, max_level> codings{{
    // text                       binary                   dna                    rivals                                        copies
    {"zstd(1)",                   "zstd(1)",               "acgt",                nullptr,                                      "zstd"},
    {"zstd(3)",                   "zstd(3)",               "acgt",                "zstd(1),once=true",                          "zstd(1)"},
    {"zstd(3)",                   "zstd(3)",               "acgt",                "zstd(1),once=true",                          "zstd(1)"},
    {"zstd(6)",                   "zstd(6)",               "acgt",                "zstd(1),once=true",                          "zstd"},
    {"unwrap(zstd(8))",           "zstd(10)",              "acgt",                "zstd(1),zstd(6),once=true",                  "zstd(9)"},
    {"unwrap(bwt:runs)",          "lzma(2)",               "acgt",                "zstd(1),zstd(8),bwt(4M):encode(cm)",         "cm"},
    {"unwrap(bwt:runs)",          "lzma(4,align=0)",       "acgt",                "zstd(1),zstd(8),bwt(4M):encode(cm),lzma(2)", "cm"},
    {"unwrap(bwt:encode(cm,5M))", "lzma(6,align=0)",       "acgt",                "zstd(1),zstd(8),bwt(4M):encode(cm),lzma(2)", "cm"},
    {"mix2(text,split=8M)",       "mix2(binary,split=8M)", "acgt(encode(cm,1M))", "zstd(1),zstd(8),bwt(4M):encode(cm),lzma(2)", "cm"}}};

// Two blocks, or two halves of one, keep two cores busy. So from level 6 on, the slowest models get at most 8 MiB of
// literals at a time, unless larger blocks are what the level is for.
constexpr std::array<Matching, max_level> matchings{{
    // block      span       table      sample relax ways min_copy min_repeat dna       x86      x86_block
    {1536 * KiB,  32 * MiB,  256 * MiB, 128,   8,    1,   64,      12,        {64, 32}},
    {1536 * KiB,  32 * MiB,  256 * MiB, 64,    8,    2,   40,      12,        {32, 32}},
    {1536 * KiB,  32 * MiB,  256 * MiB, 16,    8,    2,   40,      12,        {16, 24}},
    {4 * MiB,     128 * MiB, 256 * MiB, 16,    8,    2,   48,      12,        {10, 22}},
    {10 * MiB,    256 * MiB, 256 * MiB, 8,     32,   4,   48,      12,        {7, 20}},
    {8 * MiB,     GiB,       256 * MiB, 7,     32,   6,   56,      16,        {7, 20},  {4, 16}, 4 * MiB},
    {19 * MiB,    GiB,       256 * MiB, 6,     32,   6,   64,      16,        {4, 18},  {4, 16}, 6 * MiB},
    {40 * MiB,    GiB,       512 * MiB, 4,     32,   6,   96,      24,        {2, 18},  {2, 16}, 8 * MiB},
    {64 * MiB,    GiB,       GiB,       3,     64,   6,   96,      24,        {2, 16},  {3, 20}, 64 * MiB}}};
// clang-format on

}  // namespace

std::string level_spec(int level) {
  if (level < min_level || level > max_level)
    throw Error(ErrorCode::misuse, "there is no level " + std::to_string(level) + "; levels go from 1 to 9");
  const Coding& coding = codings.at(static_cast<size_t>(level - min_level));
  const Matching& matching = matchings.at(static_cast<size_t>(level - min_level));
  const bool is_strong = matching.x86_block != 0;

  std::string literals = std::string("sift(") + coding.text + "," + coding.binary + "," + coding.dna + ")";
  if (coding.rivals != nullptr) literals = "trial(" + literals + "," + coding.rivals + ")";
  std::string spec = std::string(is_strong ? "inflate(tolerance=15):" : "") +
                     "longrange(literals=" + literals + ",copies=" + coding.copies +
                     ",filters=" + (is_strong ? "all" : "fasta");
  const auto add = [&](const std::string& name, uint64_t value) {
    if (value != 0) spec += "," + name + "=" + exact_size(value);
  };
  add("block", matching.block);
  add("span", matching.span);
  add("table", matching.table);
  add("sample", matching.sample);
  add("relax", matching.relax);
  add("ways", matching.ways);
  add("min_copy", matching.min_copy);
  add("min_repeat", matching.min_repeat);
  add("dna_sample", matching.dna.sample);
  add("dna_window", matching.dna.window);
  add("x86_sample", matching.x86.sample);
  add("x86_window", matching.x86.window);
  add("x86_block", matching.x86_block);
  return spec + ")";
}

}  // namespace refrain
