// The input is a saved index, whose checksums are made right.
#include "fuzz/targets.hpp"
#include "support/index_files.hpp"

namespace refrain::fuzz {
namespace {

void run_index(Bytes input) {
  const Text file = test::with_index_checksums({input.begin(), input.end()});
  accepts([&] {
    const RunLengthIndex index = test::index_in(file, {.memory = decoding_limits().memory});
    require(test::exercise_index(index), "Psi does not undo LF");
    require(test::index_in(test::file_of(index)).count({}) == index.text_size() + 1,
            "saving changes an index");
  });
}

std::vector<Text> index_seeds() {
  std::vector<Text> seeds;
  for (const auto& [name, text] : test::edge_texts(100))
    seeds.push_back(test::file_of(RunLengthIndex::build(text)));
  return seeds;
}

}  // namespace

Target index_target() { return {.run = run_index, .seeds = index_seeds}; }

}  // namespace refrain::fuzz
