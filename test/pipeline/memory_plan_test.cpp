#include "pipeline/memory_plan.hpp"

#include <catch2/catch.hpp>

#include "io/streams.hpp"
#include "pipeline/resolve.hpp"
#include "runtime/job.hpp"
#include "runtime/units.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

std::string fitted(const std::string& spec, ChosenBy chosen_by, uint64_t memory,
                   std::optional<uint64_t> size) {
  return format_spec(fit_to_memory(resolve(spec), chosen_by, memory, size), Versions::hidden);
}

bool mentions(const std::string& spec, const std::string& part) {
  return spec.find(part) != std::string::npos;
}

}  // namespace

TEST_CASE("with ample memory the planner leaves a spec alone", "[pipeline]") {
  const std::string spec = GENERATE("longrange", "lz77:longrange", "pick(longrange,lzma)");
  CHECK(fitted(spec, ChosenBy::user, 4 * GiB, MiB) == resolve_spec(spec));
  CHECK(fitted(spec, ChosenBy::user, 4 * GiB, std::nullopt) == resolve_spec(spec));
}

TEST_CASE("the planner halves any table, but only the blocks that a level chose", "[pipeline]") {
  CHECK(mentions(fitted("longrange", ChosenBy::user, 128 * MiB, GiB), "table=64M"));
  CHECK(mentions(fitted("pick(longrange,noop,1M)", ChosenBy::user, 128 * MiB, GiB), "table=64M"));
  const std::string large = "longrange(block=64M)";
  CHECK(mentions(fitted(large, ChosenBy::user, 128 * MiB, GiB), "block=64M"));
  CHECK(mentions(fitted(large, ChosenBy::level, 128 * MiB, GiB), "block=8M"));
  // A block costs only as much as the input fills of it.
  CHECK(mentions(fitted(large, ChosenBy::level, 128 * MiB, MiB), "block=64M"));
  CHECK(mentions(fitted(large, ChosenBy::level, 128 * MiB, std::nullopt), "block=8M"));
}

TEST_CASE("the planner leaves no room for doubling what it has halved", "[pipeline]") {
  const uint64_t memory = GENERATE(range<uint64_t>(32, 200, 7)) * MiB;
  const std::string spec = fitted("longrange(block=16M)", ChosenBy::level, memory, GiB);
  REQUIRE(least_memory(resolve(spec), Direction::encode, GiB) <= memory);
  const Spec whole = resolve("longrange(block=16M)");
  for (const size_t knob : {2U, 9U}) {
    Spec doubled = resolve(spec);
    std::string& value = doubled.front().arguments.at(knob).value.front().name;
    if (value == whole.front().arguments.at(knob).value.front().name) continue;
    value = exact_size(2 * parse_size(value).value_or(0));
    CHECK(least_memory(doubled, Direction::encode, GiB) > memory);
  }
}

TEST_CASE("a limit that suffices for any input also does if the size is unknown", "[pipeline]") {
  const std::vector<PipelineStage> stages = make_stages(resolve(level_spec(6)), Direction::decode);
  const uint64_t memory = Job({.memory = 192 * MiB}).context().memory;
  CHECK(share_memory(stages, Direction::decode, memory, 0) ==
        share_memory(stages, Direction::decode, memory, GiB));
}

TEST_CASE("a caller is told of a limit that costs much, and of one that would not", "[pipeline]") {
  const Text plain = random_text(5 * MiB, 1);
  const auto run = [&](uint64_t memory) {
    MemorySource in(plain);
    NullSink out;
    std::string advice;
    Statistics statistics;
    compress(in, out, {.memory = memory, .statistics = &statistics, .warn = [&](const std::string& sentence) {
                         advice = sentence;
                       }});
    return std::pair(advice, statistics.spec);
  };
  CHECK(run(128 * MiB).first.empty());
  const std::string advice = run(39 * MiB).first;
  REQUIRE(mentions(advice, "--memory "));
  const uint64_t advised = std::stoull(advice.substr(advice.find("--memory ") + 9)) * MiB;
  CHECK(run(advised) == run(4 * GiB));
}

TEST_CASE("a level adapts to a tight limit, where the same spec from a user is refused", "[pipeline]") {
  const Text plain = versioned_text(100000, 70, 1);
  const int level = GENERATE(range(min_level, max_level + 1));
  INFO("level " << level);
  const Options tight{.level = level, .memory = 96 * MiB};
  CHECK((decompress(compress(plain, tight), tight) == plain));
  if (level >= 7) {
    CHECK(error_of([&] { compress(plain, {.spec = level_spec(level), .memory = tight.memory}); }) ==
          ErrorCode::memory_limit);
  }
}

TEST_CASE("a level runs without its first stage rather than be refused", "[pipeline]") {
  const Text plain = wordy_text(MiB, 1);
  CHECK(spec_of(compress(plain, {.level = 6})).starts_with("inflate"));
  CHECK(spec_of(compress(plain, {.level = 6, .memory = 80 * MiB})).starts_with("longrange"));
}

TEST_CASE("under any memory limit, the threads leave no trace", "[pipeline]") {
  static const std::string dense =
      "longrange(noop,block=128K,sample=1,relax=1,window=8,min_copy=8,table=16M)";
  const std::string spec =
      GENERATE(as<std::string>(), dense, "x86:" + dense, "pick(" + dense + "," + dense + ",120K)");
  // Short repeats from all over the first part, of which each size of table finds another number.
  Text plain = random_text(300000, 1, 64);
  for (size_t i = 0; i < 2000; ++i) {
    const size_t source = i * 7919 % 99000;
    for (size_t j = 0; j < 12; ++j) plain.push_back(uint8_t{plain[source + j]});
  }
  for (const uint64_t memory : {36 * MiB, 40 * MiB, 44 * MiB, 200 * MiB}) {
    INFO(spec << " in " << memory);
    const Text archive = compress(plain, {.spec = spec, .threads = 1, .memory = memory});
    CHECK(mentions(spec_of(archive), "table=16M") == (memory == 200 * MiB));
    CHECK((compress(plain, {.spec = spec, .threads = 8, .memory = memory}) == archive));
  }
}

}  // namespace refrain::test
