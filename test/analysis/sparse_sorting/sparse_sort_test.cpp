#include "analysis/sparse_sorting/sparse_sort.hpp"

#include <catch2/catch.hpp>
#include <numeric>
#include <random>

#include "analysis/sparse_sorting/online.hpp"
#include "runtime/parallel.hpp"
#include "support/run_texts.hpp"
#include "text/keyed_sort.hpp"

namespace refrain::test {
namespace {

struct SparseOrder {
  std::vector<uint64_t> positions, lcps;
  bool operator==(const SparseOrder&) const = default;
};

SparseOrder scanned_sparse_order(const Text& text, std::vector<uint64_t> positions) {
  std::ranges::sort(positions, {}, [&](uint64_t position) { return text_of(text).substr(position); });
  std::vector<uint64_t> lcps(positions.size());
  for (size_t i = 1; i < positions.size(); ++i) {
    const Bytes suffix = Bytes(text).subspan(positions[i]);
    const auto mismatch = std::ranges::mismatch(suffix, Bytes(text).subspan(positions[i - 1]));
    lcps[i] = static_cast<uint64_t>(mismatch.in1 - suffix.begin());
  }
  return {positions, lcps};
}

std::vector<uint64_t> shuffled_positions(size_t text_size, size_t count, uint64_t seed) {
  std::vector<uint64_t> positions(text_size);
  std::iota(positions.begin(), positions.end(), 0);
  std::ranges::shuffle(positions, std::mt19937_64(seed));
  positions.resize(std::min(count, text_size));
  return positions;
}

SparseOrder sparse_order_by(LceMethod method, const Text& text, std::vector<uint64_t> positions,
                            const Context& context = {}) {
  Text copy = text;
  LargeArray<uint64_t> lcps;
  with_threads(context, [&] { lcps = sort_sparse_suffixes(copy, positions, method, context); });
  REQUIRE((copy == text));
  return {positions, {lcps.begin(), lcps.end()}};
}

SparseOrder listed_order(const OnlineSuffixSorter& sorter, size_t count) {
  SparseOrder order{std::vector<uint64_t>(count), std::vector<uint64_t>(count)};
  sorter.list(order.positions, order.lcps);
  return order;
}

class SparsePhases final : public Monitor {
 public:
  void begin_phase(std::string_view name) override { last = name; }
  void end_phase(std::string_view /*name*/) noexcept override {}
  void poll() override {}

  std::string last;
};

}  // namespace

TEST_CASE("every method sorts sparse suffixes like brute force", "[sparse]") {
  for (const auto& [name, text] : texts_with_runs(2500)) {
    for (const size_t count : {0U, 1U, 2U, 300U}) {
      const auto positions = shuffled_positions(text.size(), count, count);
      const SparseOrder expected = scanned_sparse_order(text, positions);
      for (const auto method : {LceMethod::automatic, LceMethod::sss, LceMethod::hsp}) {
        INFO(name << ", " << count << " positions, method " << static_cast<int>(method));
        CHECK((sparse_order_by(method, text, positions) == expected));
      }
    }
  }
}

TEST_CASE("the online sorter is right between insertions, with trees in the text", "[sparse][hsp]") {
  const hsp::Tuning tuning = GENERATE(hsp::Tuning{1, 6, 16}, hsp::Tuning{3, 24, 200});
  const int order = GENERATE(0, 1, 2);
  uint64_t merges = 0;
  bool overwritten = false;
  for (const auto& [name, text] : texts_with_runs(1200)) {
    INFO(name << ", g " << tuning.least_interval << ", order " << order);
    auto positions = shuffled_positions(text.size(), order == 0 ? text.size() : 200, 5);
    if (order > 0) std::ranges::sort(positions);
    if (order > 1) std::ranges::reverse(positions);
    Text scrambled = text;
    {
      OnlineSuffixSorter sorter(scrambled, positions.size(), tuning, {});
      std::vector<uint64_t> inserted;
      for (const uint64_t position : positions) {
        const size_t intervals = sorter.lce().interval_count();
        sorter.insert(inserted.emplace_back(position));
        // A merge shows only if the same insertion adds no interval.
        merges += saturating_subtract(intervals, sorter.lce().interval_count());
        if (inserted.size() != 20 && inserted.size() != positions.size()) continue;
        CHECK((listed_order(sorter, inserted.size()) == scanned_sparse_order(text, inserted)));
      }
      overwritten = overwritten || scrambled != text;
    }
    CHECK((scrambled == text));
  }
  CHECK(merges >= 4);
  CHECK(overwritten);
}

TEST_CASE("with the real thresholds, the trees fit in the text", "[sparse][hsp]") {
  constexpr size_t fibonacci = 75'025;
  const Text text =
      GENERATE(fibonacci_text(600'000), periodic_text(600'000, 5), periodic_text(600'000, 2 * fibonacci));
  std::vector<uint64_t> positions;
  for (uint64_t position = 0; position < text.size(); position += fibonacci) positions.push_back(position);
  Text scrambled = text;
  {
    // With no memory to spare, a node outside the text would be refused.
    OnlineSuffixSorter sorter(scrambled, positions.size(), {}, {.memory = 0});
    for (const uint64_t position : positions) sorter.insert(position);
    CHECK((listed_order(sorter, positions.size()) == scanned_sparse_order(text, positions)));
    CHECK((scrambled != text));
  }
  CHECK((scrambled == text));
}

TEST_CASE("the default builds an index only if comparing costs more", "[sparse]") {
  const bool repetitive = GENERATE(false, true);
  const Text text = repetitive ? periodic_text(100'000, 3) : wordy_text(100'000, 1);
  const auto positions = shuffled_positions(text.size(), 50, 1);
  SparsePhases phases;
  CHECK((sparse_order_by(LceMethod::automatic, text, positions, {.threads = 2, .monitor = &phases}) ==
         scanned_sparse_order(text, positions)));
  CHECK(phases.last == (repetitive ? "indexed sort" : "direct sort"));
}

TEST_CASE("a sort that is given up loses no position", "[sparse]") {
  const auto shuffled = shuffled_positions(20'000, 20'000, 1);
  auto positions = shuffled;
  // Only the last of the parts has equal keys, so the others are done before it fails.
  const auto key = [](uint64_t position) { return std::min<uint64_t>(position, 19'998); };
  const auto give_up = [](uint64_t a, uint64_t b) { return a == b ? false : throw std::range_error("tie"); };
  const Context context{.threads = 2};
  CHECK_THROWS_WITH(with_threads(context, [&] { keyed_sort(std::span(positions), key, give_up, context); }),
                    "tie");
  CHECK((positions == shuffled));
}

TEST_CASE("a tight memory limit thins the index, and a tighter one is refused", "[sparse]") {
  const Text text = versioned_text(100'000, 40, 1);
  std::vector<uint64_t> positions(100);
  for (size_t i = 0; i < positions.size(); ++i) positions[i] = i * 33'331;
  CHECK((sparse_order_by(LceMethod::sss, text, positions, {.memory = 450'000}) ==
         scanned_sparse_order(text, positions)));
  for (const auto method : {LceMethod::automatic, LceMethod::sss, LceMethod::hsp}) {
    CHECK_THROWS_WITH(sparse_order_by(method, text, positions, {.memory = 1000}),
                      Catch::Contains("raise --memory"));
  }
}

// Only past some 600 MB is the thinnest index larger than what hsp needs to build trees.
TEST_CASE("the default uses hsp where no index fits", "[.][large][sparse]") {
  const Text text = periodic_text(GiB, 3);
  std::vector<uint64_t> positions(200);
  for (size_t i = 0; i < positions.size(); ++i) positions[i] = text.size() - 1 - (i * 100'003);
  SparsePhases phases;
  const Context context{.memory = 14 * MiB, .monitor = &phases};
  CHECK((sparse_order_by(LceMethod::automatic, text, positions, context) ==
         scanned_sparse_order(text, positions)));
  CHECK(phases.last == "online sort");
}

}  // namespace refrain::test
