#include "longrange/match/settings.hpp"

#include <algorithm>
#include <bit>

namespace refrain::longrange {

Settings settings_from(const Arguments& arguments) {
  // Dense samples would push each other out of a small table, and those of one round would outgrow it.
  const uint64_t least_spacing = std::clamp<uint64_t>(32 * MiB / arguments.integer("table"), 1, 16);
  const auto spacing = [&](std::string_view name) {
    return std::max(arguments.integer(name), least_spacing);
  };
  const Search plain{.sample = spacing("sample"),
                     .relax = arguments.integer("relax"),
                     .window = arguments.integer("window"),
                     .min_copy = arguments.integer("min_copy"),
                     .min_repeat = arguments.integer("min_repeat"),
                     .dna = arguments.flag("dna")};
  // Repeats in code are short, since the addresses in them differ. So all lengths follow the window.
  const uint64_t code_window = arguments.integer("x86_window");
  const Search code{.sample = spacing("x86_sample"),
                    .relax = plain.relax,
                    .window = code_window,
                    .min_copy = 2 * code_window,
                    .min_repeat = code_window / 2,
                    .dna = false};
  // A base costs two bits, so a new distance is worth about 24 of them, and a recent one about 8. Sampling
  // does not thin out, since a genome's relative often starts only after megabytes of its own.
  const uint64_t dna_window = arguments.integer("dna_window");
  const Search bases{.sample = spacing("dna_sample"),
                     .relax = 1,
                     .window = dna_window,
                     .min_copy = std::max<uint64_t>(dna_window, 24),
                     .min_repeat = 8,
                     .dna = true};
  uint64_t densest = plain.sample;
  if (arguments.text("filters") != "none" && !plain.dna) densest = std::min(densest, bases.sample);
  if (arguments.text("filters") == "all") densest = std::min(densest, code.sample);
  // Reading old data again costs little more than a ring too large for the caches.
  const uint64_t ring = std::bit_floor(std::clamp(8 * arguments.integer("block"), 32 * MiB, 2 * GiB));
  return {.searches = {plain, code, plain.dna ? plain : bases},
          .ways = arguments.integer("ways"),
          .table = arguments.integer("table"),
          .span = arguments.integer("span"),
          .code_block = arguments.integer("x86_block"),
          .ring = ring,
          .near = ring - (2 * max_round_chunks * chunk_size),
          .densest_sample = densest};
}

}  // namespace refrain::longrange
