#include <catch2/catch.hpp>
#include <filesystem>

#include "archive/archive.hpp"
#include "conformance/checks.hpp"
#include "pipeline/memory_plan.hpp"
#include "pipeline/pipeline.hpp"
#include "pipeline/resolve.hpp"
#include "runtime/job.hpp"
#include "runtime/units.hpp"
#include "support/calls.hpp"
#include "support/genomes.hpp"
#include "support/scratch.hpp"
#include "support/shaped_texts.hpp"
#include "support/simd_levels.hpp"

namespace refrain::test {
namespace {

constexpr std::array<uint64_t, max_level> stated_mib = {64, 64, 64, 96, 192, 192, 256, 512, 1024};

// Decodes in a process of its own, through a pipe, so that no output file can hold the history.
void check_decodes_within_stated_memory(int level, size_t new_bytes, size_t copies) {
  const uint64_t limit = stated_mib.at(static_cast<size_t>(level - min_level)) * MiB;
  const Scratch scratch;
  scratch.write("new", wordy_text(new_bytes, 1));
  const Outcome outcome =
      scratch.shell(R"(
    for copy in $(seq "$2"); do cat new; done >data
    refrain -"$1" data; refrain -dc --memory "$3" --stats stats data.rfn | cmp - data
    refrain extract --memory "$3" --offset 1000 --length 1000 data.rfn | cmp -n 1000 - data 0 1000
    grep -m1 -oP '"peak_memory": \K\d+' stats)",
                    {std::to_string(level), std::to_string(copies), std::to_string(limit)});
  INFO("level " << level);
  REQUIRE(outcome);
  if (conformance::can_measure_memory) CHECK(std::stoull(outcome.out) <= limit);
}

}  // namespace

TEST_CASE("every level restores every edge input", "[levels]") {
  const int level = GENERATE(range(min_level, max_level + 1));
  for (const auto& [name, plain] : edge_texts(5000)) {
    INFO("level " << level << " on " << name);
    CHECK(round_trips(plain, {.level = level}));
  }
}

TEST_CASE_METHOD(Scratch, "compressing machine code keeps to a tight limit", "[levels]") {
  if (!conformance::can_measure_memory) return;
  const auto [level, mib] = GENERATE(std::pair<int, uint64_t>{5, 48}, std::pair<int, uint64_t>{4, 64},
                                     std::pair<int, uint64_t>{5, 96});
  const Outcome outcome =
      shell(R"sh(
    cat "$(command -v refrain)" "$3" | refrain -"$1" -T64 --memory "$2"M --stats stats >/dev/null
    grep -m1 -oP '"peak_memory": \K\d+' stats)sh",
            {std::to_string(level), std::to_string(mib), std::filesystem::read_symlink("/proc/self/exe")});
  REQUIRE(outcome);
  CHECK(std::stoull(outcome.out) <= mib * MiB);
}

TEST_CASE("the stated memory holds the largest blocks of each level", "[levels]") {
  const int level = GENERATE(range(min_level, max_level + 1));
  const Text archive = compress(random_text(300000, 1), {.level = 1, .recovery = 0.05});
  MemorySource file(archive);
  Job job({.memory = stated_mib.at(static_cast<size_t>(level - min_level)) * MiB});
  const Archive opened(file, job);
  CHECK(least_memory(resolve(level_spec(level)), Direction::decode, large_input) <= job.budget().left());
}

TEST_CASE("no level adds more than 0.05% and 128 bytes to noise", "[levels]") {
  const int level = GENERATE(range(min_level, max_level + 1));
  // The last size is just past the point where a level stops trying to store the whole input.
  const size_t limit =
      std::max(4 * MiB, 9000 * format_spec(resolve(level_spec(level)), Versions::shown).size());
  const size_t size = GENERATE_COPY(size_t{0}, 1, 1000, 300000, limit + 1);
  INFO("level " << level << " on " << size);
  CHECK(compress(random_text(size, 1), {.level = level}).size() <= size + (size / 2000) + 128);
}

TEST_CASE("on a table of numbers, a higher level is not clearly larger", "[levels]") {
  // Level 9 takes too long for this test. The benchmark suite `structured` covers it, and many more kinds of
  // data.
  const Text plain = sensor_readings(280 * KiB, 1);
  size_t smallest = plain.size();
  for (int level = min_level; level < max_level; ++level) {
    INFO("level " << level);
    const size_t size = compress(plain, {.level = level}).size();
    // The specs of the levels differ in length.
    CHECK(size <= smallest + (smallest * 3 / 100) + KiB);
    smallest = std::min(smallest, size);
  }
}

TEST_CASE("every level decodes within the memory that docs/performance.md states", "[levels]") {
  const int level = GENERATE(range(min_level, max_level + 1));
  // The fast levels get several full blocks, and more content than their limit could hold.
  check_decodes_within_stated_memory(level, level <= 3 ? 8 * MiB : 128 * KiB, level <= 3 ? 9 : 4);

  // Full blocks of the other levels take too long for this test, so their estimates must fit too.
  const Spec spec = resolve(level_spec(level));
  const auto& arguments = spec.back().arguments;
  const auto block =
      parse_size(std::ranges::find(arguments, "block", &SpecArgument::name)->value.front().name);
  // Subtract a margin for the copies that a block below 8 MiB may have beyond the estimate.
  const uint64_t margin = block.value_or(0) < 8 * MiB ? 3 * block.value_or(GiB) : 0;
  const uint64_t stated = stated_mib.at(static_cast<size_t>(level - min_level)) * MiB;
  const Context context{.memory = Job({.memory = stated}).context().memory - margin};
  const std::string refusal =
      message_of([&] { const Pipeline fits(spec, Direction::decode, context, 1024 * GiB); });
  INFO("level " << level << ": " << refusal);
  CHECK(refusal.empty());
}

TEST_CASE("every level decodes its largest blocks within the stated memory", "[.][large]") {
  check_decodes_within_stated_memory(GENERATE(range(min_level, max_level + 1)), 130 * MiB, 9);
}

TEST_CASE("archives are the same on every vector level and any number of threads", "[levels]") {
  const std::vector<Text> genomes = strains(50000, 2, 1);
  const Text plain =
      GENERATE_COPY(as<Text>(), versioned_text(700000, 3, 1), fasta_record("a", genomes[0] + genomes[1]));
  const Text expected = compress(plain, {.threads = 1});
  unsigned threads = 1;
  on_every_simd_level([&] { CHECK((compress(plain, {.threads = ++threads}) == expected)); });
}

TEST_CASE("a spec is refused for a mistake in any pipeline that auto may become", "[levels]") {
  for (const char* const spec : {"auto(auto:zstd)", "auto(x86=lzw(sst))", "auto(auto(fasta=lzw(sst)))"}) {
    CHECK(error_of([&] { resolve_spec(spec); }) == ErrorCode::misuse);
  }
  CHECK_NOTHROW(resolve_spec("auto(auto(zstd))"));
}

TEST_CASE("a job reports progress and phases, and can be cancelled", "[levels]") {
  const Text plain = versioned_text(MiB, 6, 2);
  Progress last;
  Statistics statistics;
  const auto keep = [&](const Progress& progress) {
    last = progress;
    return true;
  };
  const Text archive = compress(plain, {.progress = keep, .statistics = &statistics});
  CHECK(last.read == plain.size());
  CHECK(last.written == archive.size());
  CHECK(statistics.spec.starts_with("longrange("));
  const auto match = std::ranges::find(statistics.phases, "match", &PhaseStatistics::name);
  REQUIRE(match != statistics.phases.end());
  CHECK((match->seconds > 0 && match->seconds < statistics.seconds && match->peak_memory > plain.size()));

  const Options impatient{
      .progress = [](const Progress& progress) { return progress.read + progress.written < 5 * MiB; }};
  CHECK(error_of([&] { compress(plain, impatient); }) == ErrorCode::cancelled);
  CHECK(error_of([&] { decompress(archive, impatient); }) == ErrorCode::cancelled);
  CHECK(error_of([&] { decompress(archive, {.max_output = plain.size() - 1}); }) == ErrorCode::output_limit);
  CHECK(decompress(archive, {.max_output = plain.size()}).size() == plain.size());
}

}  // namespace refrain::test
