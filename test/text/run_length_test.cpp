#include <catch2/catch.hpp>
#include <map>
#include <random>

#include "support/brute_indexes.hpp"
#include "support/harness.hpp"
#include "support/run_texts.hpp"
#include "text/run_length/previous_factors.hpp"
#include "text/run_length/run_length_suffix_array.hpp"

namespace refrain::test {
namespace {

std::vector<BwtRun> found_runs(Bytes plain, Sampling sampling, const Context& context = {}) {
  std::vector<BwtRun> runs;
  with_threads(context, [&] {
    BwtRunFinder(plain, sampling, context).stream(context, [&](std::span<const BwtRun> batch) {
      runs.insert(runs.end(), batch.begin(), batch.end());
    });
  });
  return runs;
}

template <typename Index>
LargeArray<SampledRun<Index>> sampled_runs(Bytes plain) {
  return collect_runs<Index>(std::make_unique<BwtRunFinder>(plain, Sampling{.tau = 6}, Context{}), {}, {});
}

std::vector<NamedText> nonempty_texts(size_t size) {
  std::vector<NamedText> texts = texts_with_runs(size);
  std::erase_if(texts, [](const NamedText& named) { return named.text.empty(); });
  return texts;
}

}  // namespace

TEST_CASE("the runs of the BWT agree with sorting the suffixes", "[rlbwt]") {
  for (const auto& [name, plain] : nonempty_texts(500)) {
    const std::vector<BwtRun> expected = brute_force_indexes(plain).runs;
    for (const uint64_t tau : {1U, 2U, 3U, 7U, 16U, 256U}) {
      INFO(name << " with tau " << tau);
      CHECK((found_runs(plain, {.tau = tau}) == expected));
    }
    INFO(name);
    CHECK((found_runs(plain, {.tau = 6, .hash_mask = 6}, {.threads = 2}) == expected));
  }
}

TEST_CASE("the runs of the BWT are right where short texts and periods meet tau", "[rlbwt]") {
  for (uint64_t seed = 0; seed < 400; ++seed) {
    const Text plain = seed % 4 == 0 ? random_text(1 + (seed / 8), seed, 2)
                                     : run_text(1 + (seed / 2), 20 + (seed % 50), seed);
    INFO("seed " << seed);
    CHECK((found_runs(plain, {.tau = 3 + (seed % 11)}) == brute_force_indexes(plain).runs));
  }
}

TEST_CASE("the dictionary follows the runs and not the size of the text", "[rlbwt]") {
  constexpr size_t size = 1'000'000;
  Text stairs;
  for (size_t length = 1000; stairs.size() < size; length += 500)
    stairs = stairs + Text(length, 0) + text("b");
  for (const Text& plain :
       {Text(size, 'a'), periodic_text(size, 61), periodic_text(size, 300), fibonacci_text(size), stairs}) {
    CHECK(BwtRunFinder(plain, {.tau = 64}, {}).dictionary_size() < size / 50);
  }
}

TEST_CASE("tau is tuned to scattered edits and to little memory", "[rlbwt]") {
  const Text original = random_text(2000, 1);
  Text variants;
  for (size_t i = 0; i < 300; ++i) {
    variants.insert(variants.end(), original.begin(), original.end());
    ++variants[(i * original.size()) + (i * 617 % original.size())];
  }
  CHECK(2 * BwtRunFinder::tuned_to(variants, {})->dictionary_size() <
        BwtRunFinder(variants, {.tau = BwtRunFinder::usual_tau}, {}).dictionary_size());
  const Text word = fibonacci_text(2'000'000);
  const Context tight{.memory = Segments::least_memory(word.size(), BwtRunFinder::usual_tau) - 1};
  CHECK(BwtRunFinder::tuned_to(word, tight)->dictionary_size() < word.size() / 50);
}

TEST_CASE("tau rises when the text needs more memory than its size suggests", "[rlbwt]") {
  // A period between tau / 3 and tau has a sample or two in each.
  const Text dense = periodic_text(1'000'000, 90);
  const Context expected{.memory = Segments::least_memory(dense.size(), BwtRunFinder::usual_tau)};
  REQUIRE(error_of([&] { BwtRunFinder(dense, {.tau = BwtRunFinder::usual_tau}, expected); }) ==
          ErrorCode::memory_limit);
  CHECK_NOTHROW(BwtRunFinder::tuned_to(dense, expected));

  const Text word = periodic_text(1'000'000, 1000);
  const uint64_t limit = BwtRunFinder(word, {.tau = BwtRunFinder::usual_tau}, {}).memory() - 1;
  CHECK(BwtRunFinder::tuned_to(word, {.memory = limit})->memory() <= limit);
}

TEST_CASE("runs that do not fit the memory are refused", "[rlbwt]") {
  const Text plain = random_text(300'000, 1);
  for (const uint64_t memory : {KiB, MiB, 20 * MiB}) {
    const Context context{.memory = memory};
    CHECK(error_of([&] {
            collect_runs<uint32_t>(std::make_unique<BwtRunFinder>(plain, Sampling{}, context),
                                   {.per_run = 100}, context);
          }) == ErrorCode::memory_limit);
  }
}

TEST_CASE("the estimate for runs that do not fit counts the rows that they cover", "[rlbwt]") {
  const Text plain = periodic_text(500'000, 1000);
  auto finder = BwtRunFinder::tuned_to(plain, {});
  const Context context{.memory = finder->memory()};
  // With a run for each row it would be gigabytes.
  CHECK_THROWS_WITH(collect_runs<uint32_t>(std::move(finder), {.per_run = 10'000}, context),
                    Catch::Contains("MiB of memory"));
}

TEMPLATE_TEST_CASE("rank agrees with the plain BWT", "[rlbwt]", uint32_t, uint64_t) {
  for (const auto& [name, plain] : nonempty_texts(150)) {
    INFO(name);
    Numbers positions = brute_force_indexes(plain).sa;
    positions.insert(positions.begin(), plain.size());
    const auto runs = sampled_runs<TestType>(plain);
    const RunLengthBwt<TestType> bwt(runs.size(),
                                     [&](size_t i) { return std::pair(runs[i].end_row, runs[i].symbol); });
    REQUIRE(bwt.rows() == positions.size());
    std::map<BwtSymbol, uint64_t> seen{{0, 0}, {1, 0}, {255, 0}};
    size_t faults = 0;
    for (size_t row = 0; row <= positions.size(); ++row) {
      for (const auto& [symbol, count] : seen)
        faults += bwt.prepend(symbol, row) - bwt.prepend(symbol, 0) != count;
      if (row == positions.size()) break;
      ++seen[symbol_before(plain, positions[row])];
    }
    CHECK(faults == 0);
  }
}

TEMPLATE_TEST_CASE("any range of the run-length suffix array is that of the plain one", "[rlbwt]", uint32_t,
                   uint64_t) {
  std::mt19937_64 random(1);
  std::vector<NamedText> texts = nonempty_texts(300);
  texts.push_back(
      {"runs that need inner samples", random_text(200, 1, 4) + periodic_text(900, 3) + Text(600, 1)});
  for (const auto& [name, plain] : texts) {
    INFO(name);
    const Indexes expected = brute_force_indexes(plain);
    const auto runs = sampled_runs<TestType>(plain);
    const auto intervals = phi_intervals<TestType>(plain, runs.span(), {});
    const RunLengthSuffixArray<TestType> array(runs.span(), intervals.span(), {});
    size_t faults = 0;
    for (int query = 0; query < 30; ++query) {
      const size_t rank = query == 0 ? 0 : random() % plain.size();
      std::vector<SortedSuffix> found(query == 0 ? plain.size()
                                                 : std::min(random() % 40, plain.size() - rank));
      array.extract(rank + 1, found);
      for (size_t i = 0; i < found.size(); ++i) {
        faults += found[i].position != expected.sa[rank + i] || found[i].shared != expected.lcp[rank + i];
      }
    }
    CHECK(faults == 0);
  }
}

TEMPLATE_TEST_CASE("cutting the intervals of Phi gives the longest previous factors", "[rlbwt]", uint32_t,
                   uint64_t) {
  for (const auto& [name, plain] : nonempty_texts(300)) {
    INFO(name);
    const auto factors =
        previous_factors(phi_intervals<TestType>(plain, sampled_runs<TestType>(plain).span(), {}), {});
    Numbers lengths;
    size_t wrong_sources = 0;
    for (size_t i = 0; i + 1 < factors.size(); ++i) {
      const auto [start, reach, distance] = factors[i];
      for (size_t position = start; position < factors[i + 1].start; ++position)
        lengths.push_back(reach - position);
      wrong_sources += reach > start && (distance == 0 || distance > start ||
                                         brute_force_lce(plain, start - distance, start) != reach - start);
    }
    CHECK(lengths == brute_force_indexes(plain).lpf);
    CHECK(wrong_sources == 0);
  }
}

}  // namespace refrain::test
