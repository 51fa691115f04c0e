#include "analysis/indexes/indexes.hpp"

#include <catch2/catch.hpp>
#include <random>

#include "runtime/parallel.hpp"
#include "support/brute_indexes.hpp"
#include "support/harness.hpp"
#include "support/run_texts.hpp"

namespace refrain::test {
namespace {

IndexRequest request_for_all(Indexes& found) {
  const auto expand_into = [](Numbers& values) {
    return [&values](std::span<const Slope> slopes) {
      for (const auto [start, stop, reach] : slopes) {
        for (uint64_t position = start; position < stop; ++position) values.push_back(reach - position);
      }
    };
  };
  return {.runs =
              [&](std::span<const BwtRun> runs) {
                found.runs.insert(found.runs.end(), runs.begin(), runs.end());
              },
          .suffixes =
              [&](std::span<const SortedSuffix> suffixes) {
                for (const auto [position, shared] : suffixes) {
                  found.sa.push_back(position);
                  found.lcp.push_back(shared);
                }
              },
          .with_lcp = true,
          .plcp = expand_into(found.plcp),
          .lpf = expand_into(found.lpf)};
}

Indexes indexes_by(SuffixMethod method, Bytes plain, const Context& context = {}) {
  Indexes found;
  with_threads(context, [&] { build_indexes(plain, request_for_all(found), method, context); });
  return found;
}

}  // namespace

TEST_CASE("every method gives the indexes of brute force", "[index]") {
  for (const auto& [name, plain] : texts_with_runs(400)) {
    INFO(name);
    const Indexes expected = brute_force_indexes(plain);
    CHECK(indexes_by(SuffixMethod::sa, plain) == expected);
    CHECK(indexes_by(SuffixMethod::rlbwt, plain) == expected);
    CHECK(indexes_by(SuffixMethod::blockwise, plain) == expected);
    for (const SuffixMethod method : {SuffixMethod::sa, SuffixMethod::rlbwt}) {
      Indexes wide;
      build_indexes<uint64_t>(plain, request_for_all(wide), method, {});
      CHECK(wide == expected);
    }
  }
}

TEST_CASE("the succinct suffix tree gives the LPF of brute force", "[index]") {
  const auto lpf_from_tree = [](Bytes plain) {
    Indexes found;
    lpf_from_suffix_tree(plain, request_for_all(found).lpf, {});
    return found.lpf;
  };
  for (const auto& [name, plain] : edge_texts(300)) {
    INFO(name);
    CHECK(lpf_from_tree(plain) == brute_force_indexes(plain).lpf);
  }
  const Text batches = versioned_text(3000, 4, 2) + Text(3000, 0);
  CHECK((lpf_from_tree(batches) == indexes_by(SuffixMethod::sa, batches).lpf));
}

TEST_CASE("the runs and the suffix array agree across jobs and threads", "[index]") {
  const Text plain = versioned_text(30'000, 4, 1) + run_text(60'000, 3000, 2) + Text(20'000, 0);
  CHECK(indexes_by(SuffixMethod::rlbwt, plain, {.threads = 2}) == indexes_by(SuffixMethod::sa, plain));
}

TEST_CASE("the method follows the text and the memory", "[index]") {
  const auto method_for = [](const Text& plain, uint64_t memory) {
    uint64_t covered = 0;
    const IndexRequest request{.plcp = [&](std::span<const Slope> slopes) {
      for (const Slope& slope : slopes) covered += slope.stop - slope.start;
    }};
    const SuffixMethod method = build_indexes(plain, request, SuffixMethod::automatic, {.memory = memory});
    CHECK(covered == plain.size());
    return method;
  };
  const Text varied = random_text(300'000, 1);
  CHECK(method_for(fibonacci_text(300'000), unlimited) == SuffixMethod::rlbwt);
  CHECK(method_for(varied, unlimited) == SuffixMethod::sa);
  CHECK(method_for(varied, 3 * MiB) == SuffixMethod::blockwise);
  CHECK(error_of([&] { method_for(varied, 100 * KiB); }) == ErrorCode::memory_limit);
}

TEST_CASE("blockwise LPF needs no memory for long periodic stretches", "[index]") {
  // Each stretch ends in a larger byte, so that its suffixes sort in the order of the text.
  const Text plain =
      Text(150'000, 0) + Text{255} + periodic_text(20'000, 3) + Text{255} + Text(9000, 0) + Text{1};
  Indexes found;
  const IndexRequest request = request_for_all(found);
  build_indexes(plain, request, SuffixMethod::blockwise,
                {.memory = blockwise_index_memory(plain.size(), request)});
  CHECK(found == indexes_by(SuffixMethod::sa, plain));
}

TEST_CASE("an empty text is given a method too", "[index]") {
  CHECK(build_indexes({}, {}, SuffixMethod::automatic, {}) == SuffixMethod::sa);
}

}  // namespace refrain::test
