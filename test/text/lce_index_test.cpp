#include "text/lce_index.hpp"

#include <catch2/catch.hpp>
#include <map>
#include <numeric>
#include <random>

#include "simd/windows.hpp"
#include "support/harness.hpp"
#include "support/run_texts.hpp"
#include "support/simd_levels.hpp"
#include "text/suffix_array.hpp"

namespace refrain::test {
namespace {

uint64_t scanned_lce(const Text& text, size_t i, size_t j) {
  const Bytes a = Bytes(text).subspan(i);
  return static_cast<uint64_t>(std::ranges::mismatch(a, Bytes(text).subspan(j)).in1 - a.begin());
}

bool has_period_up_to(Bytes window, size_t most) {
  for (size_t period = 1; period <= most; ++period) {
    if (text_of(window.subspan(period)) == text_of(window.first(window.size() - period))) return true;
  }
  return false;
}

bool is_consistent(const Text& text, const SynchronizingSet& set) {
  std::map<std::string_view, bool> sampled;
  for (size_t i = 0; i + (2 * set.tau()) <= text.size(); ++i) {
    const bool is_sample = std::ranges::binary_search(set.positions(), i);
    if (sampled.emplace(text_of(text).substr(i, 2 * set.tau()), is_sample).first->second != is_sample)
      return false;
  }
  return set.size() == 0 || set.positions().back() + (2 * set.tau()) <= text.size();
}

bool is_dense(const Text& text, const SynchronizingSet& set) {
  const size_t tau = set.tau();
  for (size_t i = 0; i + (3 * tau) - 1 <= text.size(); ++i) {
    const size_t next = set.successor(i);
    const bool empty = next == set.size() || set[next] >= i + tau;
    if (empty != has_period_up_to(Bytes(text).subspan(i, (3 * tau) - 1), tau / 3)) return false;
  }
  return true;
}

// Neighbours in sorted order have the longest extensions, which random pairs rarely meet.
bool answers_like_a_scan(const Text& text, const LceIndex& index) {
  std::vector<uint64_t> positions(text.size() + 1);
  std::iota(positions.begin(), positions.end(), 0);
  index.sort_suffixes(positions, {});
  std::mt19937_64 random(text.size());
  for (size_t rank = 1; rank < positions.size(); ++rank) {
    const uint64_t i = positions[rank];
    for (const size_t other :
         {rank - 1, rank - 1 - (random() % std::min<size_t>(rank, 40)), random() % rank}) {
      const uint64_t j = positions[other];
      if (index.lce(i, j) != scanned_lce(text, i, j) || !std::is_gt(index.compare(i, j)) ||
          text_of(text).substr(j) >= text_of(text).substr(i)) {
        return false;
      }
    }
  }
  return index.lce(0, 0) == text.size();
}

}  // namespace

TEST_CASE("a synchronizing set is consistent and dense, also when hashes collide", "[sss]") {
  for (const auto& [name, text] : texts_with_runs(700)) {
    for (const Sampling sampling : {Sampling{1}, {2}, {3}, {7}, {16}, {50}, {9, 0}, {16, 0xE}}) {
      CAPTURE(name, sampling.tau, sampling.hash_mask);
      const SynchronizingSet set(text, sampling, {});
      CHECK(is_consistent(text, set));
      CHECK(is_dense(text, set));
    }
  }
}

TEST_CASE("a synchronizing set is the same across tiles, threads and SIMD levels", "[sss]") {
  const Text text = run_text(40000, 500, 1) + run_text(30000, 40, 2);
  for (const uint64_t tau : {20U, 200U}) {
    const SynchronizingSet set(text, {tau}, {});
    CHECK(is_consistent(text, set));
    CHECK(is_dense(text, set));
    on_every_simd_level([&] {
      CHECK(std::ranges::equal(SynchronizingSet(text, {tau}, {.threads = 2}).positions(), set.positions()));
    });
  }
}

TEST_CASE("a synchronizing set has about 2 n / tau samples, and few in runs", "[sss]") {
  constexpr size_t size = 300000;
  const uint64_t expected = SynchronizingSet::expected_size(size, 256);
  for (const Text& text : {random_text(size, 1), random_text(size, 2, 2), wordy_text(size, 3),
                           thue_morse_text(size), fibonacci_text(size)}) {
    CHECK(SynchronizingSet(text, {256}, {}).size() < expected * 3 / 2);
  }
  CHECK(SynchronizingSet(periodic_text(size, 85), {256}, {}).size() == 0);
}

TEST_CASE("induced sorting agrees with comparing suffixes", "[sss]") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    const Text text = seed % 10 == 0 ? fibonacci_text(seed) : random_text(seed, seed, 1 + (seed % 5));
    std::vector<uint32_t> expected(text.size());
    std::iota(expected.begin(), expected.end(), 0);
    std::ranges::sort(expected, {}, [&](uint32_t i) { return text_of(text).substr(i); });
    std::vector<uint32_t> order(text.size());
    sort_integer_suffixes(std::vector<uint32_t>(text.begin(), text.end()), 256, order);
    REQUIRE(order == expected);
  }
}

TEST_CASE("range minima agree with a scan", "[sss]") {
  std::mt19937 random(1);
  for (const size_t size : {1U, 63U, 64U, 129U, 1024U, 3000U}) {
    std::vector<uint32_t> values(size);
    std::ranges::generate(values, std::ref(random));
    const RangeMinimum<uint32_t> minima(values);
    for (int query = 0; query < 500; ++query) {
      const size_t begin = random() % size;
      const size_t count = 1 + (random() % (size - begin));
      REQUIRE(minima.minimum(begin, begin + count) ==
              std::ranges::min(std::span(values).subspan(begin, count)));
    }
  }
}

TEST_CASE("the nearest values below a bound are those that a scan finds", "[sss]") {
  std::mt19937 random(2);
  for (const size_t size : {1U, 63U, 64U, 65U, 1024U, 3000U}) {
    std::vector<uint32_t> values(size);
    std::ranges::generate(values, std::ref(random));
    values[0] = 0;
    const RangeMinimum<uint32_t> minima(values);
    for (int query = 0; query < 500; ++query) {
      const size_t from = random() % size;
      const auto bound = static_cast<uint32_t>(random() >> (1 + (random() % 14))) + 1;
      size_t next = from + 1;
      while (next < size && values[next] >= bound) ++next;
      size_t previous = from;
      while (values[previous] >= bound) --previous;
      REQUIRE(minima.next_below(from + 1, bound) == next);
      REQUIRE(minima.previous_below(from, bound) == previous);
    }
  }
}

TEST_CASE("the least shift of a first half is found in runs with a few other bytes", "[sss]") {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    const Text text = tandem_repeat(2 + seed, 1 + (seed % 7), 20 + seed, seed);
    const size_t half = text.size() / 2;
    size_t shift = 1;
    while (shift <= half && scanned_lce(text, 0, shift) < half) ++shift;
    on_every_simd_level([&] { REQUIRE(simd::shift_of_first_half(text) == (shift <= half ? shift : 0)); });
  }
}

TEST_CASE("extensions and the order of suffixes are exact, also when hashes collide", "[sss]") {
  for (const auto& [name, text] : texts_with_runs(600)) {
    for (const Sampling sampling : {Sampling{1}, {3}, {8}, {21}, {512}, {6, 0}, {12, 0x6}}) {
      CAPTURE(name, sampling.tau, sampling.hash_mask);
      CHECK(answers_like_a_scan(text, LceIndex(text, sampling, {})));
    }
  }
}

TEST_CASE("an LCE index built on two threads is exact", "[sss]") {
  const Text text = versioned_text(2000, 10, 1) + random_text(30000, 2, 4);
  CHECK(answers_like_a_scan(text, LceIndex(text, {4}, {.threads = 2})));
}

TEST_CASE("an LCE index refuses a text with too many samples for its memory", "[sss]") {
  const Context context = {.memory = LceIndex::memory(200000, 30) * 11 / 10};
  CHECK(!error_of([&] { const LceIndex index(random_text(200000, 1), {30}, context); }));
  CHECK(error_of([&] { const LceIndex index(periodic_text(200000, 11), {30}, context); }) ==
        ErrorCode::memory_limit);
}

}  // namespace refrain::test
