#pragma once

#include <catch2/catch.hpp>

#include "refrain/refrain.hpp"
#include "support/scratch.hpp"

namespace refrain::test {

/// A folder with the file `data`, and `packed.rfn`, which is an archive of it.
struct Sample : Scratch {
  Sample() {
    write("data", plain);
    write("packed.rfn", archive);
  }

  /// Whether those two are intact, and nothing else is there but `others`.
  [[nodiscard]] bool is_intact(Words others = {}) const {
    others.insert(others.end(), {"data", "packed.rfn"});
    std::ranges::sort(others);
    return names() == others && holds("data", plain) && holds("packed.rfn", archive);
  }

  /// Waits until the command has created its temporary file, and returns the name.
  [[nodiscard]] std::string await_temporary() const {
    std::string first;
    REQUIRE(eventually([&] { return (first = names().front()).starts_with(".refrain-"); }));
    return first;
  }

  const Text plain = versioned_text(5000, 4, 1);
  const Text archive = compress(plain);
};

/// The start of a script in which `refrain` meets the faults of fixtures/faults.cpp.
inline std::string with_faults(const std::string& faults) {
  return "refrain() { ASAN_OPTIONS=verify_asan_link_order=0 FAULTS='" + faults + "' LD_PRELOAD='" +
         fixture_path("faults") + "' command refrain \"$@\"; }; ";
}

inline bool contains(std::string_view whole, std::string_view part) {
  return whole.find(part) != std::string_view::npos;
}

}  // namespace refrain::test

/// Checks the exit status and the message, and shows both if they are others.
#define CHECK_FAILS(outcome, status, words)  \
  do {                                       \
    const Outcome result = outcome;          \
    INFO(result);                            \
    CHECK(result.failed((status), (words))); \
  } while (false)
