#include "analysis/measures/measures.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <map>

#include "support/brute_indexes.hpp"
#include "support/calls.hpp"
#include "support/lz77_phrases.hpp"
#include "support/run_texts.hpp"
#include "text/lyndon.hpp"

namespace refrain::test {
namespace {

std::map<std::string_view, Numbers> substrings_of(Bytes plain, size_t length) {
  std::map<std::string_view, Numbers> positions;
  for (size_t i = 0; i + length <= plain.size(); ++i)
    positions[text_of(plain.subspan(i, length))].push_back(i);
  return positions;
}

double brute_force_entropy(Bytes plain, size_t order) {
  if (plain.empty()) return 0;
  const auto contexts = substrings_of(plain.first(plain.size() - 1), order);
  double bits = 0;
  for (const auto& [word, positions] : substrings_of(plain, order + 1)) {
    const auto count = static_cast<double>(positions.size());
    bits += count * std::log2(static_cast<double>(contexts.at(word.substr(0, order)).size()) / count);
  }
  return bits / static_cast<double>(plain.size());
}

// Each factor starts at a suffix that is smaller than all before it.
Numbers brute_force_lyndon_starts(Bytes plain) {
  Numbers starts;
  for (size_t i = 0; i < plain.size(); ++i) {
    if (i == 0 || text_of(plain.subspan(i)) < text_of(plain.subspan(starts.back()))) starts.push_back(i);
  }
  return starts;
}

Repeat brute_force_repeat(Bytes plain, uint64_t times) {
  Repeat best;
  for (size_t i = 0; i < plain.size(); ++i) {
    Numbers shared;
    for (size_t j = 0; j < plain.size(); ++j) shared.push_back(brute_force_lce(plain, i, j));
    std::ranges::sort(shared, std::greater());
    if (times <= shared.size() && shared[times - 1] > best.length) best = {shared[times - 1], i};
  }
  return best;
}

MeasureRequest all_measures() {
  MeasureRequest request;
  for (int i = 0; i <= static_cast<int>(Measure::lyndon_factors); ++i)
    request.measures.insert(static_cast<Measure>(i));
  return request;
}

}  // namespace

TEST_CASE("the measures agree with their definitions", "[analyze]") {
  for (const auto& [name, plain] : texts_with_runs(60)) {
    INFO(name);
    const Measures found =
        measure_text(plain, all_measures(), {.threads = 1 + static_cast<unsigned>(name.size() % 2)});
    const Indexes indexes = brute_force_indexes(plain);
    double delta = 0;
    uint64_t distinct = 0;
    for (size_t length = 1; length <= plain.size(); ++length) {
      const size_t count = substrings_of(plain, length).size();
      distinct += count;
      delta = std::max(delta, static_cast<double>(count) / static_cast<double>(length));
    }
    CHECK(found.n == plain.size());
    CHECK(found.sigma == substrings_of(plain, 1).size());
    CHECK(found.lz77 == brute_force_lz77(plain).size());
    CHECK(found.lz78 == phrases_of(plain, "lz78(binary)").size());
    CHECK(found.lzw == phrases_of(plain, "lzw(binary)").size());
    CHECK(found.bwt_runs == indexes.runs.size());
    CHECK(found.delta == delta);
    CHECK(found.max_lcp == (plain.empty() ? 0 : std::ranges::max(indexes.lcp)));
    CHECK(found.mean_lcp * static_cast<double>(plain.size()) ==
          Approx(std::reduce(indexes.lcp.begin(), indexes.lcp.end())));
    CHECK((found.distinct_substrings == distinct));
    CHECK(found.lyndon_factors == brute_force_lyndon_starts(plain).size());
  }
}

TEST_CASE("entropies agree with their definition, in any number of rounds", "[analyze]") {
  std::vector<NamedText> texts = edge_texts(800);
  for (size_t size = 2; size < 7; ++size) texts.push_back({"short", random_text(size, size, 2)});
  for (const auto& [name, plain] : texts) {
    for (const uint64_t memory : {unlimited, (2 * MiB) + (plain.size() / 16)}) {
      const Entropies found = empirical_entropies(plain, {.memory = memory});
      for (size_t order = 0; order < found.size(); ++order) {
        INFO(name << " at order " << order);
        CHECK(found[order] == Approx(brute_force_entropy(plain, order)).margin(1e-12));
      }
    }
  }
}

TEST_CASE("Lyndon factors start at the least suffixes", "[analyze]") {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    const Text plain = seed % 2 == 0 ? random_text(seed / 4, seed, 3) : run_text(seed, 30, seed);
    Numbers starts;
    for_each_lyndon_factor(plain, [&](size_t start, size_t length, size_t times) {
      for (size_t i = 0; i < times; ++i) starts.push_back(start + (i * length));
    });
    CHECK(starts == brute_force_lyndon_starts(plain));
  }
}

TEST_CASE("the longest repeat is the leftmost that occurs often enough", "[analyze]") {
  for (const auto& [name, plain] : texts_with_runs(50)) {
    for (const uint64_t times :
         {uint64_t{1}, uint64_t{2}, uint64_t{3}, uint64_t{7}, uint64_t{50}, unlimited}) {
      INFO(name << ", " << times << " times");
      CHECK(measure_text(plain, {.repeat_times = times}, {}).longest_repeat ==
            brute_force_repeat(plain, times));
    }
  }
}

TEST_CASE("the LCP summary holds long repeats and counts past 2^64", "[analyze]") {
  // a^k b a^k has k substrings without the b, and (k + 1)^2 with it.
  constexpr uint64_t k = uint64_t{1} << 40;
  LcpSummary summary;
  summary.add(std::array{Slope{0, k, k}, Slope{k, k + 1, k}, Slope{k + 1, (2 * k) + 1, 2 * k}});
  CHECK((summary.distinct_substrings() == (WideCount{k} * (k + 3)) + 1));
  CHECK(summary.max() == k);
  CHECK(summary.delta() == 2);

  // Values that no text has, so that the best length lies beyond the table.
  LcpSummary late;
  for (uint64_t i = 0; i < 100'000; ++i) late.add(std::array{Slope{i, i + 1, 2 * i}});
  for (uint64_t i = 100'000; i < 400'000; ++i) late.add(std::array{Slope{i, i + 1, i + 100'000}});
  CHECK(late.delta() == 300'000.0 / 100'001);
}

}  // namespace refrain::test
