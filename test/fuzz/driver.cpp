// libFuzzer's entry points. REFRAIN_FUZZ_TARGET names the target, whose seeds are written to the
// folder REFRAIN_FUZZ_SEEDS if that is set.
#include <fcntl.h>

#include <cstdlib>
#include <map>

#include "fuzz/targets.hpp"
#include "io/file.hpp"
#include "support/samples.hpp"

namespace refrain::fuzz {
namespace {

const Target& chosen_target() {
  static const Target target = [] {
    const std::map<std::string_view, Target> targets{
        {"spec", spec_target()},       {"container", container_target()},
        {"salvage", salvage_target()}, {"decoders", decoders_target()},
        {"deflate", deflate_target()}, {"round-trip", round_trip_target()},
        {"index", index_target()},     {"lists", lists_target()}};
    const char* const name = std::getenv("REFRAIN_FUZZ_TARGET");
    require(name != nullptr && targets.contains(name),
            "REFRAIN_FUZZ_TARGET names no target; use tools/dev/fuzz");
    return targets.at(name);
  }();
  return target;
}

void write_seeds(const std::string& folder) {
  size_t number = 0;
  for (const Text& seed : chosen_target().seeds()) {
    const std::string path = folder + "/seed-" + std::to_string(number++);
    File::open(path, O_WRONLY | O_CREAT | O_TRUNC, path).write(seed);
  }
}

}  // namespace

bool accepts(const std::function<void()>& decode) {
  try {
    decode();
    return true;
  } catch (const Error& error) {
    if (!test::blames_the_data(error)) throw;
    return false;
  }
}

const Text& reference_text() {
  using test::operator+;
  static const Text text = test::sample_texts()[0].text + test::sample_texts()[1].text;
  return text;
}

}  // namespace refrain::fuzz

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  if (const char* const folder = std::getenv("REFRAIN_FUZZ_SEEDS")) refrain::fuzz::write_seeds(folder);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  refrain::fuzz::chosen_target().run({data, size});
  return 0;
}
