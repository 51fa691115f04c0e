#include "compressors/mix2/noise.hpp"

#include <catch2/catch.hpp>
#include <random>

#include "io/streams.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

using mix2::Noise;

constexpr size_t cell = 4 * KiB;

size_t signal_size(const Text& plain) { return Noise::find(plain).signal_before(plain.size()); }

}  // namespace

TEST_CASE("noise is taken out of a block and put back in its place", "[mix2]") {
  std::mt19937_64 random(GENERATE(range(0U, 20U)));
  Text plain;
  Text signal;
  std::vector<size_t> signal_before;
  for (size_t i = 0; i < 8; ++i) {
    signal_before.push_back(signal.size());
    const bool is_noise = random() % 2 == 0;
    const Text bytes = random_text(cell, random(), is_noise ? 256 : 200);
    plain = std::move(plain) + bytes;
    if (!is_noise) signal = std::move(signal) + bytes;
  }
  const Text last_bytes = random_text(random() % 3, 1);
  plain = std::move(plain) + last_bytes;
  signal = std::move(signal) + last_bytes;

  const Noise found = Noise::find(plain);
  Buffer storage;
  CHECK(std::ranges::equal(found.remove_from(plain, storage), signal));
  Text stored;
  VectorSink out(stored);
  found.write(out);

  Cursor in(stored);
  const Noise read = Noise::read(in, plain.size());
  CHECK(in.at_end());
  for (size_t i = 0; i < signal_before.size(); ++i) CHECK(read.signal_before(i * cell) == signal_before[i]);
  signal.resize(plain.size());
  read.restore_in(signal);
  CHECK((signal == plain));
}

TEST_CASE("random bytes that repeat are not noise", "[mix2]") {
  const Text twice = random_text(2 * cell, 1);
  CHECK(signal_size(twice + random_text(3 * cell, 2) + twice) == 4 * cell);
  Text counting(4 * cell);
  for (size_t i = 0; i < counting.size(); ++i) counting[i] = static_cast<uint8_t>(i);
  CHECK(signal_size(counting) == counting.size());
}

TEST_CASE("a run of noise that leaves its block or lacks bytes is refused", "[mix2]") {
  const auto error_with = [](const Text& fields, size_t cells) {
    const Text stored = fields + Text(cells * cell) + Text{0};
    Cursor in(stored);
    return error_of([&] { Noise::read(in, (2 * cell) + 100); });
  };
  CHECK(error_with({1, 1}, 1) == std::nullopt);
  CHECK(error_with({3, 0}, 3) == ErrorCode::corrupt);
  CHECK(error_with({1, 2}, 1) == ErrorCode::corrupt);
  CHECK(error_with({2, 0}, 1) == ErrorCode::corrupt);
}

}  // namespace refrain::test
