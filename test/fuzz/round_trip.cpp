// The input is a fixed number of choices, which pick modules and arguments from the registry, and a text.
#include "fuzz/targets.hpp"
#include "io/streams.hpp"
#include "pipeline/registry.hpp"
#include "support/samples.hpp"

namespace refrain::fuzz {
namespace {

constexpr size_t choice_count = 32;

// A choice of 0 is always the default or the least.
class Chooser {
 public:
  explicit Chooser(Bytes choices) : choices_(choices) {}

  uint8_t next() { return used_ < choices_.size() ? choices_[used_++] : 0; }

  std::string spec(Kind kind) {
    const std::vector<std::string> names = Registry::instance().names(kind);
    const Module& module = *Registry::instance().find(kind, names[next() % names.size()]);
    std::string arguments;
    for (const Parameter& parameter : module.parameters) {
      if (next() % 2 == 0) continue;
      arguments += (arguments.empty() ? "" : ",") + parameter.name + "=" + std::visit(*this, parameter.type);
    }
    const std::string term = module.name + "(" + arguments + ")";
    return kind == Kind::compressor && next() % 4 == 1 ? term + ":" + spec(kind) : term;
  }

  std::string operator()(Parameter::Integer range) { return number(range.min, range.max, 1); }
  std::string operator()(Parameter::Size range) { return number(range.min, range.max, 13); }
  std::string operator()(Parameter::Real range) {
    return std::to_string(range.min + ((range.max - range.min) * next() / 255));
  }
  std::string operator()(Parameter::Flag /*flag*/) { return next() % 2 == 0 ? "false" : "true"; }
  std::string operator()(const Parameter::Choice& choice) {
    return choice.names[next() % choice.names.size()];
  }
  std::string operator()(Kind kind) { return spec(kind); }

 private:
  // Near the least, where a short text reaches the boundaries, or else the most.
  std::string number(uint64_t min, uint64_t max, uint64_t step) {
    const uint64_t choice = next();
    return std::to_string(choice == 255 ? max : min + (choice * step % (max - min + 1)));
  }

  Bytes choices_;
  size_t used_ = 0;
};

void check_round_trip(const Text& plain, const Options& options, size_t offset) {
  Text archive;
  try {
    archive = compress(plain, options);
  } catch (const Error& error) {
    if (error.code() == ErrorCode::memory_limit) return;
    throw;
  }
  test::PipeSource in(archive, 509);
  Text content;
  VectorSink out(content);
  decompress(in, out, {.threads = options.threads, .reference = options.reference});
  require(content == plain, "other bytes come back");
  MemorySource source(archive);
  Text range(300);
  range.resize(Reader(source, {.reference = options.reference}).read(offset, range));
  require(
      std::ranges::equal(range, Bytes(plain).subspan(offset, std::min<size_t>(300, plain.size() - offset))),
      "a range differs from the content");
}

void run_round_trip(Bytes input) {
  if (input.size() < choice_count) return;
  Chooser choose(input.first(choice_count));
  const uint8_t way = choose.next();
  MemorySource reference(reference_text());
  Options options{.threads = 1, .memory = 256 * MiB};
  if (way % 16 >= min_level && way % 16 <= max_level) {
    options.level = way % 16;
    options.reference = way >= 128 ? &reference : nullptr;
  } else {
    options.spec = choose.spec(Kind::compressor);
    if (test::error_of([&] { resolve_spec(options.spec); })) return;
  }
  const Text plain(input.begin() + choice_count, input.end());
  try {
    check_round_trip(plain, options, plain.size() * (way / 16) / 16);
  } catch (const std::exception& error) {
    require(false, "with '" + options.spec + "': " + error.what());
  }
}

std::vector<Text> round_trip_seeds() {
  using test::operator+;
  std::vector<Text> seeds;
  const std::vector<test::NamedText> samples = test::sample_texts();
  for (size_t i = 0; i < 4 * Registry::instance().names(Kind::compressor).size(); ++i) {
    Text choices = i % 4 == 0 ? Text(choice_count, 0) : test::random_text(choice_count, i);
    choices[0] = 0;
    choices[1] = static_cast<uint8_t>(i / 4);
    seeds.push_back(choices + samples[i % samples.size()].text);
  }
  for (uint8_t level = min_level; level <= max_level; ++level) {
    for (const test::NamedText& sample : samples) seeds.push_back(Text(choice_count, level) + sample.text);
  }
  return seeds;
}

}  // namespace

Target round_trip_target() { return {.run = run_round_trip, .seeds = round_trip_seeds}; }

}  // namespace refrain::fuzz
