#include "compressors/mix2/network.hpp"

#include <catch2/catch.hpp>

#include "io/streams.hpp"

namespace refrain::test {

// If it did, a run of some megabytes would make its numbers overflow.
TEST_CASE("the network does not learn from a decision of which it was as sure as it can be", "[mix2]") {
  constexpr mix2::Input certain = 20 * mix2::input_unit;
  mix2::Input input = certain;
  mix2::Row weights{};
  weights.set(0, mix2::weight_unit);
  NullSink out;
  cm::ArithmeticEncoder coder(out);
  mix2::Network network;
  network.set_pace(0);
  const auto code = [&](bool bit) { network.code(coder, bit, std::array{&input}, std::array{&weights}); };

  for (int i = 0; i < 5000; ++i) code(true);
  CHECK(input == certain);
  code(false);
  CHECK(input < certain);
}

}  // namespace refrain::test
