#include "coders/prefix_code.hpp"

#include <catch2/catch.hpp>
#include <map>
#include <random>

#include "coders/elias.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

// Tries every way to end some of the heaviest remaining symbols at each depth.
uint64_t least_code_size(std::vector<uint32_t> counts) {
  std::ranges::sort(counts, std::greater());
  using State = std::pair<size_t, size_t>;  // symbols placed, free nodes
  std::map<State, uint64_t> states{{{0, 1}, 0}};
  uint64_t least = unlimited;
  for (uint64_t depth = 0; depth <= PrefixCode::max_length; ++depth) {
    std::map<State, uint64_t> deeper;
    for (auto [state, size] : states) {
      auto [placed, nodes] = state;
      for (; placed < counts.size() && nodes > 0; size += depth * counts[placed++], --nodes) {
        uint64_t& best = deeper.try_emplace({placed, std::min(2 * nodes, counts.size())}, size).first->second;
        best = std::min(best, size);
      }
      if (placed == counts.size()) least = std::min(least, size);
    }
    states = deeper;
  }
  return least;
}

std::optional<ErrorCode> error_of_stored_code(const std::vector<uint64_t>& fields) {
  Buffer stored;
  BitWriter out(stored);
  out.write_each(fields.size(), [&](BitPacker& bits, size_t i) { elias::put_gamma(bits, fields[i]); });
  out.finish();
  MemorySource source(stored.bytes());
  BitReader in(source);
  return error_of([&] { PrefixCode::read(in, 4); });
}

}  // namespace

TEST_CASE("a prefix code is the shortest within the length limit", "[coders]") {
  std::mt19937_64 random(1);
  for (unsigned round = 0; round < 60; ++round) {
    std::vector<uint32_t> counts(1 + (round % 24));
    for (uint32_t& count : counts) count = 1 + static_cast<uint32_t>(random() >> (34 + (random() % 30)));
    const PrefixCode code = PrefixCode::optimal(counts);
    uint64_t size = 0;
    for (const PrefixCode::Word& word : code.words()) size += uint64_t{counts[word.symbol]} * word.length;
    CHECK(size == least_code_size(counts));
  }
}

TEST_CASE("only complete prefix codes are read", "[coders]") {
  CHECK(!error_of_stored_code({0, 2, 2, 0}));
  CHECK(error_of_stored_code({0, 2, 3, 0}) == ErrorCode::corrupt);        // a symbol past the alphabet
  CHECK(error_of_stored_code({0, 4, 0, 1, 0, 0}) == ErrorCode::corrupt);  // lengths 2, 1, 1
  CHECK(error_of_stored_code({0, 26}) == ErrorCode::corrupt);             // length 13
  CHECK(error_of_stored_code({0, 2}) == ErrorCode::corrupt);              // half a code
}

}  // namespace refrain::test
