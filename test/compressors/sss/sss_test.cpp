#include <catch2/catch.hpp>

#include "compressors/sss/approximation.hpp"
#include "compressors/sss/exact.hpp"
#include "compressors/sss/sample_copies.hpp"
#include "compressors/sss/short_factors.hpp"
#include "compressors/sss/weighted_grid.hpp"
#include "pipeline/instantiate.hpp"
#include "refrain/compressor.hpp"
#include "support/calls.hpp"
#include "support/lz77_phrases.hpp"
#include "support/run_texts.hpp"
#include "support/simd_levels.hpp"
#include "text/earlier_neighbours.hpp"

namespace refrain::test {
namespace {

using sss::Form;

std::vector<Phrase> approximate_phrases(Bytes text, Form form, Sampling sampling,
                                        const Context& context = {}) {
  PhraseList list;
  sss::approximate(text, form, sampling, list, context);
  return list.phrases;
}

std::vector<Phrase> exact_phrases(Bytes text, Sampling sampling, const Context& context = {},
                                  sss::ExactTuning tuning = {}, Lz77Variant variant = Lz77Variant::standard) {
  PhraseList list;
  tuning.hash_mask = sampling.hash_mask;
  sss::factorize_exactly(LceIndex(text, sampling, context), variant, tuning, list, context);
  return list.phrases;
}

// Factorizers are never given the empty text.
std::vector<NamedText> sss_texts(size_t size) {
  std::vector<NamedText> texts = texts_with_runs(size);
  std::erase_if(texts, [](const NamedText& named) { return named.text.empty(); });
  return texts;
}

uint64_t longest_previous_factor(const Text& text, size_t position) {
  uint64_t longest = 0;
  for (size_t source = 0; source < position; ++source) {
    while (position + longest < text.size() &&
           std::memcmp(&text[source], &text[position], longest + 1) == 0) {
      ++longest;
    }
  }
  return longest;
}

}  // namespace

TEST_CASE("every form of sss spells the text, also when hashes collide", "[sss]") {
  for (const auto& [name, text] : sss_texts(900)) {
    for (const Form form : {Form::lpf, Form::lpf_lnf, Form::bounded}) {
      for (const Sampling sampling : {Sampling{1}, {5}, {24}, {512}, {9, 0}}) {
        CAPTURE(name, form, sampling.tau, sampling.hash_mask);
        CHECK(lz77_fault(text, approximate_phrases(text, form, sampling)).empty());
      }
    }
  }
}

TEST_CASE("the bounded form never passes 3 z", "[sss]") {
  std::vector<NamedText> texts = sss_texts(1500);
  for (uint64_t seed = 0; seed < 40; ++seed)
    texts.push_back({"runs", run_text(1200, 20 + (10 * seed), seed)});
  for (const auto& [name, text] : texts) {
    const size_t z = phrases_of(text, "lz77(sa)").size();
    for (const Sampling sampling : {Sampling{1}, {3}, {6}, {13}, {32}, {6, 0}}) {
      CAPTURE(name, sampling.tau, sampling.hash_mask);
      const std::vector<Phrase> phrases = approximate_phrases(text, Form::bounded, sampling);
      CHECK(lz77_fault(text, phrases).empty());
      CHECK(phrases.size() <= 3 * z);
    }
  }
}

TEST_CASE("a sample's sources hold its longest previous factor from 2 tau on", "[sss]") {
  for (const auto& [name, text] : sss_texts(400)) {
    const LceIndex index(text, {6}, {});
    const sss::CoarseSamples samples(index);
    const sss::SampleSources sources(samples, sss::Side::earlier, {});
    size_t wrong = 0;
    for (size_t sample = 0; sample < index.samples().size(); ++sample) {
      const auto [below, above] = sources.of(sample);
      const uint64_t expected = longest_previous_factor(text, index.samples()[sample]);
      const uint64_t found = std::max(below.length, above.length);
      if (found > expected || (expected >= 12 && found < expected)) ++wrong;
    }
    CAPTURE(name);
    CHECK(wrong == 0);
  }
}

TEST_CASE("the short index is exact at every position, up to its reach", "[sss]") {
  for (const auto& [name, text] : sss_texts(400)) {
    const LceIndex index(text, {4}, {});
    const sss::CoarseSamples samples(index);
    const sss::KnownCopies copies(
        previous_factor_copies(sss::SampleSources(samples, sss::Side::earlier, {}), 19, {}));
    const sss::KnownCopies none({});
    const std::array shorts = {sss::ShortFactors(index, copies, 2, {}),
                               sss::ShortFactors(index, copies, 19, {}),
                               sss::ShortFactors(index, none, 300, {})};
    size_t wrong = 0;
    for (size_t position = 0; position < text.size(); ++position) {
      const uint64_t expected = longest_previous_factor(text, position);
      for (const sss::ShortFactors& factors : shorts) {
        const uint64_t found = factors.at(position).length;
        if (found > expected || found < std::min(expected, factors.reach())) ++wrong;
      }
    }
    CAPTURE(name);
    CHECK(wrong == 0);
  }
}

TEST_CASE("the short index is exact where it splits large groups by several bytes", "[sss]") {
  constexpr size_t size = 12000;
  // Six letters have more words of 4 bytes than can be numbered.
  for (const Text& text :
       {random_text(size, 1, 2), random_text(size, 2, 4), random_text(size, 3, 6),
        separated_runs(size, 10, 4), separated_runs(size, 40, 5), tandem_repeat(size, 3, 9, 6)}) {
    const LceIndex index(text, {}, {});
    const sss::KnownCopies none({});
    const sss::ShortFactors factors(index, none, 45, {});
    const std::string_view letters = text_of(text);
    size_t wrong = 0;
    for (size_t position = 0; position < size; position += 3) {
      const auto [source, length] = factors.at(position);
      const bool is_longest = length >= factors.reach() || position + length == size ||
                              letters.find(letters.substr(position, length + 1)) == position;
      if (!is_longest || (length > 0 && source >= position)) ++wrong;
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("the weighted grid finds the same point as a scan", "[sss]") {
  using Grid = sss::WeightedGrid;
  for (const uint32_t size : {1U, 7U, 64U, 700U}) {
    std::mt19937 random(size);
    std::vector<Grid::Point> points(size);
    for (uint32_t x = 0; x < size; ++x) {
      points[x] = {x, x};
      std::swap(points[x].other_coordinate, points[random() % (x + 1)].other_coordinate);
      std::swap(points[x].weight, points[random() % (x + 1)].weight);
    }
    LargeArray<Grid::Point> by_x(size);
    std::ranges::copy(points, by_x.begin());
    const Grid grid(std::move(by_x));
    const auto interval = [&] {
      const auto begin = static_cast<uint32_t>(random() % size);
      return sss::Interval{begin, begin + static_cast<uint32_t>(random() % (size - begin + 1))};
    };
    for (int query = 0; query < 1000; ++query) {
      const sss::Interval xs = interval();
      const sss::Interval ys = interval();
      const auto limit = static_cast<uint32_t>((random() % (size + 1)) >> (random() % 8));
      std::optional<uint32_t> lowest;
      std::optional<uint32_t> highest;
      for (const auto [y, weight] : std::span(points).subspan(xs.begin, xs.size())) {
        if (!ys.contains(y) || weight >= limit) continue;
        lowest = std::min(y, lowest.value_or(y));
        highest = std::max(y, highest.value_or(y));
      }
      REQUIRE((grid.find(xs, ys, limit, Grid::Edge::lowest) == lowest));
      REQUIRE((grid.find(xs, ys, limit, Grid::Edge::highest) == highest));
    }
  }
}

TEST_CASE("sss_exact agrees with brute force, also when hashes collide", "[sss]") {
  const std::vector<std::pair<Sampling, sss::ExactTuning>> tunings = {
      {},
      {{1}, {.reach = 2, .scan_limit = 0, .piece_size = 7}},
      {{6}, {.reach = 3, .scan_limit = 0, .piece_size = 50}},
      {{20}, {.reach = 9, .scan_limit = 2, .piece_size = 1}},
      {{3}, {.reach = 20, .scan_limit = 3}},
      {{12, 0}, {.reach = 7, .scan_limit = 1}}};
  std::vector<NamedText> texts = sss_texts(800);
  for (uint64_t seed = 0; seed < 20; ++seed) texts.push_back({"runs", run_text(900, 8 + (9 * seed), seed)});
  for (const auto& [name, text] : texts) {
    for (const Lz77Variant variant : {Lz77Variant::standard, Lz77Variant::classic}) {
      const std::vector<uint64_t> expected = phrase_lengths(brute_force_lz77(text, variant));
      for (const auto& [sampling, tuning] : tunings) {
        CAPTURE(name, variant, tuning.reach);
        const std::vector<Phrase> phrases = exact_phrases(text, sampling, {}, tuning, variant);
        CHECK(lz77_fault(text, phrases, variant).empty());
        CHECK(phrase_lengths(phrases) == expected);
      }
    }
  }
}

TEST_CASE("sss and sss_exact give the same phrases on any threads and SIMD level", "[sss]") {
  const Text text = versioned_text(20000, 8, 1) + wordy_text(60000, 2) + run_text(100000, 3000, 3) +
                    thue_morse_text(30000) + fibonacci_text(30000);
  const std::vector<uint64_t> greedy = phrase_lengths(phrases_of(text, "lz77(sa)"));
  for (const std::string factorizer : {"sss", "sss(64,lpf_lnf)", "sss(form=bounded)", "sss_exact"}) {
    CAPTURE(factorizer);
    const std::string spec = "lz77(" + factorizer + ")";
    const std::vector<Phrase> phrases = phrases_of(text, spec);
    CHECK(lz77_fault(text, phrases).empty());
    CHECK(phrases.size() < greedy.size() * 3 / 2);
    if (factorizer == "sss_exact") CHECK((phrase_lengths(phrases) == greedy));
    on_every_simd_level([&] { CHECK((phrases_of(text, spec, 2) == phrases)); });
  }
}

TEST_CASE("sss needs few phrases for runs, periods and morphic words", "[sss]") {
  constexpr size_t size = 200000;
  for (const Text& text : {Text(size, 'a'), periodic_text(size, 7), periodic_text(size, 300),
                           fibonacci_text(size), thue_morse_text(size)}) {
    const std::vector<uint64_t> greedy = phrase_lengths(phrases_of(text, "lz77(sa)"));
    CHECK(approximate_phrases(text, Form::lpf, {}).size() <= 3 * greedy.size());
    CHECK(phrase_lengths(exact_phrases(text, {})) == greedy);
  }
}

TEST_CASE("short runs and tandem repeats give few phrases in sss, and the greedy ones in sss_exact",
          "[sss]") {
  constexpr size_t size = 300000;
  for (const Text& text :
       {separated_runs(size, 100, 1), separated_runs(size / 4, 12, 6), separated_runs(size, 3000, 2),
        tandem_repeat(size, 171, 100, 3), tandem_repeat(size, 5, 60, 4), tandem_repeat(size, 19, 900, 5)}) {
    const std::vector<uint64_t> greedy = phrase_lengths(phrases_of(text, "lz77(sa)"));
    const std::vector<Phrase> approximate = approximate_phrases(text, Form::lpf, {});
    CHECK(lz77_fault(text, approximate).empty());
    CHECK(approximate.size() <= greedy.size() * 14 / 10);
    // The small tau cuts the text into many pieces for the fine samples.
    for (const uint64_t tau : {32U, 512U}) {
      const std::vector<Phrase> exact = exact_phrases(text, {tau}, {.threads = 2});
      CHECK(lz77_fault(text, exact).empty());
      CHECK((phrase_lengths(exact) == greedy));
    }
  }
}

TEST_CASE("auto agrees with brute force", "[sss]") {
  for (const auto& [name, text] : sss_texts(1500)) {
    for (const Lz77Variant variant : {Lz77Variant::standard, Lz77Variant::classic}) {
      CAPTURE(name, variant);
      const std::vector<Phrase> phrases =
          phrases_of(text, variant == Lz77Variant::classic ? "lz77(auto,variant=classic)" : "lz77(auto)");
      CHECK(lz77_fault(text, phrases, variant).empty());
      CHECK(phrase_lengths(phrases) == phrase_lengths(brute_force_lz77(text, variant)));
    }
  }
}

TEST_CASE("auto takes sss_exact for long repeats and long runs, and sa for other text", "[sss]") {
  constexpr size_t size = 200000;
  // The two choose different sources, which shows the one that ran.
  const auto check = [](const Text& text, const std::string& chosen, const std::string& other) {
    const std::vector<Phrase> phrases = phrases_of(text, "lz77(auto)");
    CHECK((phrases == phrases_of(text, chosen)));
    CHECK((phrases != phrases_of(text, other)));
    CHECK((phrases == phrases_of(text, "lz77(auto)", 2)));
  };
  for (const Text& text :
       {versioned_text(size / 10, 10, 1), separated_runs(size, 1000, 2), tandem_repeat(size, 171, 1000, 3)}) {
    check(text, "lz77(sss_exact)", "lz77(sa)");
  }
  for (const Text& text : {wordy_text(size, 1), random_text(size, 2), separated_runs(size, 60, 3)}) {
    check(text, "lz77(sa)", "lz77(sss_exact)");
  }
}

TEST_CASE("auto takes the slower factorizer if only that fits", "[sss]") {
  const auto factorizer = make_module<Factorizer>("auto", Kind::factorizer);
  const auto phrases_within = [&](const Text& text, uint64_t memory) {
    PhraseList list;
    factorizer->factorize(text, Lz77Variant::standard, list, {.memory = memory});
    return list.phrases;
  };
  constexpr size_t size = 200000;
  const uint64_t for_sa = earlier_neighbours_memory(size);
  const Text half_new = wordy_text(size / 2, 1) + Text(size / 2, 'a');
  CHECK((phrases_within(half_new, for_sa) == phrases_of(half_new, "lz77(sa)")));
  CHECK((phrases_within(half_new, for_sa - 1) == phrases_of(half_new, "lz77(sss_exact)")));
  CHECK(error_of([&] { phrases_within(half_new, size); }) == ErrorCode::memory_limit);
}

TEST_CASE("auto goes on with sa if an index of sss_exact is too large", "[sss]") {
  struct RefusingMonitor final : Monitor {
    void begin_phase(std::string_view name) override {
      if (name == "short factors") throw Error(ErrorCode::memory_limit, "too large");
    }
    void end_phase(std::string_view /*name*/) noexcept override {}
    void poll() override {}
  } monitor;
  const Text text = versioned_text(20000, 10, 1);
  PhraseList list;
  make_module<Factorizer>("auto", Kind::factorizer)
      ->factorize(text, Lz77Variant::standard, list, {.monitor = &monitor});
  CHECK((list.phrases == phrases_of(text, "lz77(sa)")));
}

TEST_CASE("each block of auto has the memory of sa", "[sss]") {
  const auto memory = [](const std::string& spec) {
    return make_module<BlockCompressor>(spec, Kind::compressor)->memory(Direction::encode, 16 * MiB);
  };
  CHECK(memory("lz77(auto,block=16M)") == memory("lz77(sa,block=16M)"));
  CHECK(memory("lz77(auto)") == memory("lz77(sss_exact)"));
}

TEST_CASE("sss and sss_exact refuse a text whose unique part passes their memory", "[sss]") {
  constexpr size_t size = 2 * MiB;
  const Context context = {.memory = sss::exact_memory(size, 512)};
  CHECK(!error_of([&] { exact_phrases(periodic_text(size, 5000), {}, context); }));
  CHECK(error_of([&] { exact_phrases(random_text(size, 1), {}, context); }) == ErrorCode::memory_limit);
  CHECK(error_of([&] { approximate_phrases(random_text(size, 1), Form::lpf, {}, {.memory = MiB}); }) ==
        ErrorCode::memory_limit);
}

TEST_CASE("sss and sss_exact find sources and phrases past 4 GiB", "[.][large][sss]") {
  // Zeros that are never written take no memory.
  const Text early = random_text(50000, 1);
  const Text late = versioned_text(20000, 6, 2) + early;
  constexpr uint64_t zeros = (4 * GiB) + 12345;
  LargeArray<uint8_t> text(early.size() + zeros + late.size());
  copy_bytes(early, text.span());
  copy_bytes(late, text.span().last(late.size()));
  const size_t z = phrases_of(early + Text(100000, 0) + late, "lz77(sa)").size();
  const auto spells_text = [&](const std::vector<Phrase>& phrases) {
    uint64_t position = 0;
    for (const Phrase& phrase : phrases) {
      const bool right = phrase.has_symbol()
                             ? text[position] == phrase.symbol
                             : phrase.source < position &&
                                   std::memcmp(&text[phrase.source], &text[position], phrase.length) == 0;
      if (!right) return false;
      position += phrase.length;
    }
    return position == text.size();
  };
  const std::vector<Phrase> exact = exact_phrases(text.span(), {}, {.threads = 2});
  CHECK(spells_text(exact));
  CHECK(exact.size() == z);
  const std::vector<Phrase> approximate = approximate_phrases(text.span(), Form::lpf, {}, {.threads = 2});
  CHECK(spells_text(approximate));
  CHECK(approximate.size() < z * 3 / 2);
}

}  // namespace refrain::test
