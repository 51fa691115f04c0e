#include "refrain/text.hpp"

#include <catch2/catch.hpp>

#include "support/brute_indexes.hpp"
#include "support/harness.hpp"
#include "support/run_texts.hpp"
#include "support/scratch.hpp"

namespace refrain::test {

TEST_CASE("the public suffix and LCP arrays agree with brute force", "[text-api]") {
  for (const auto& [name, plain] : edge_texts(200)) {
    INFO(name);
    const Indexes expected = brute_force_indexes(plain);
    CHECK(suffix_array(plain) == expected.sa);
    CHECK(lcp_array(plain, {.threads = 0}) == expected.lcp);
  }
  const Text banana = text("banana");
  for (const SuffixMethod method : {SuffixMethod::sa, SuffixMethod::rlbwt, SuffixMethod::blockwise}) {
    Numbers found;
    const auto keep = [&](std::span<const uint64_t> batch) {
      found.insert(found.end(), batch.begin(), batch.end());
    };
    CHECK(stream_lcp_array(banana, keep, {}, method) == method);
    CHECK(found == Numbers{0, 1, 3, 0, 0, 2});
  }
  CHECK(error_of([&] { suffix_array(banana, {.memory = 40}); }) == ErrorCode::memory_limit);
}

TEST_CASE("both methods of Lce agree with brute force", "[text-api]") {
  const LceMethod method = GENERATE(LceMethod::sss, LceMethod::hsp);
  std::mt19937_64 random(1);
  for (const auto& [name, plain] : texts_with_runs(8000)) {
    INFO(name);
    const Lce lce(plain, {}, method);
    // Neighbours in sorted order share the most.
    Numbers positions = suffix_array(plain);
    positions.push_back(plain.size());
    size_t faults = 0;
    for (int query = 0; query < 60; ++query) {
      const size_t rank = query == 0 ? plain.size() : random() % positions.size();
      const uint64_t i = positions[rank];
      const uint64_t j = positions[(rank + (query % 3 == 0 ? random() : random() % 3)) % positions.size()];
      faults += lce.length(i, j) != brute_force_lce(plain, i, j);
    }
    CHECK(faults == 0);
    CHECK(error_of([&, past = plain.size() + 1] { static_cast<void>(lce.length(0, past)); }) ==
          ErrorCode::misuse);
  }
}

TEST_CASE("sparse sorting checks its positions", "[text-api]") {
  Text plain = text("banana") + Text(1000, 0);
  Numbers positions{3, 0, 5, 1};
  CHECK(sparse_sort(plain, positions) == Numbers{0, 1, 3, 0});
  CHECK(positions == Numbers{5, 3, 1, 0});
  positions = {2, 4};
  CHECK(sparse_sort_in_place(plain, positions, {}, LceMethod::hsp) == Numbers{0, 2});
  // Duplicates among few positions are found by sorting, and among many with a bit vector.
  for (Numbers wrong : {Numbers{1, 1006}, Numbers{7, 1, 7}, Numbers(100, 7)}) {
    CHECK(error_of([&] { sparse_sort(plain, wrong); }) == ErrorCode::misuse);
  }
}

TEST_CASE("measure gives what is asked for", "[text-api]") {
  const Measures found =
      measure(text("banana"), {.measures = {Measure::lz77, Measure::bwt_runs}, .repeat_times = 2});
  CHECK((found.lz77 == 4 && found.bwt_runs == 5 && found.longest_repeat == Repeat{3, 1}));
  CHECK(error_of([] { measure({}, {.repeat_times = 0}); }) == ErrorCode::misuse);
}

TEST_CASE("a plugin that links to nothing finds the text functions in the command", "[text-api][plugins]") {
  const Outcome outcome = Scratch().run(
      {"factorize", "--plugin", fixture_path("neighbours"), "-a", "lz77(neighbours)", "--count"},
      text("abracadabra"));
  INFO(outcome);
  CHECK(outcome.out == "8\n");
}

}  // namespace refrain::test
