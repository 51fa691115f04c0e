#include <catch2/catch.hpp>

#include "io/spool.hpp"
#include "io/streams.hpp"
#include "support/harness.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

// Noise that repeats after `period` bytes, a multiple of 8, and takes no memory.
class RepeatingNoise final : public RandomSource {
 public:
  RepeatingNoise(uint64_t period, uint64_t size) : period_(period), size_(size) {}

  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override {
    for (uint64_t place = offset % period_; !out.empty(); place -= place >= period_ ? period_ : 0) {
      uint64_t word = ((place / 8) + 1) * 0x9E3779B97F4A7C15;
      word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9;
      word ^= word >> 27;
      const size_t count = std::min(out.size(), 8 - (place % 8));
      if (count == 8) {
        store(out, 0, word);
      } else {
        for (size_t i = 0; i < count; ++i) out[i] = static_cast<uint8_t>(word >> (8 * ((place % 8) + i)));
      }
      out = out.subspan(count);
      place += count;
    }
  }

 private:
  uint64_t period_;
  uint64_t size_;
};

// The noise as a file that is read, or as one that is written and compared.
class NoiseFile final : public Source, public Sink {
 public:
  explicit NoiseFile(RandomSource& noise) : noise_(noise), rest_(noise) {}

  size_t read(MutableBytes out) override { return rest_.read(out); }
  void write(Bytes bytes) override {
    expected_.clear();
    expected_.append_from(rest_, bytes.size());
    same_ = same_ && std::ranges::equal(bytes, expected_.bytes());
  }
  RandomSource* replay() override { return &noise_; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return rest_.replay_position(); }
  bool was_reproduced() { return same_ && expected_.append_from(rest_, 1) == 0; }

 private:
  RandomSource& noise_;
  Slice rest_;
  Buffer expected_;
  bool same_ = true;
};

// Returns the size of the archive.
uint64_t check_large_round_trip(RepeatingNoise& noise, const Options& options) {
  Spool archive(unlimited);
  NoiseFile input(noise);
  compress(input, archive, options);
  Slice stored(archive);
  NoiseFile output(noise);
  decompress(stored, output, options);
  CHECK(output.was_reproduced());
  Text range(1000);
  Text expected(1000);
  Reader(archive, options).read(noise.size() - 1000, range);
  noise.read_at(noise.size() - 1000, expected);
  CHECK(range == expected);
  return archive.size();
}

}  // namespace

// The sanitizers would take minutes.
#ifndef REFRAIN_SANITIZE
TEST_CASE_METHOD(Scratch, "a copy reaches across a hole of more than 2^32 bytes", "[longrange]") {
  write("noise", random_text(2 * MiB, 1));
  CHECK(shell(R"sh(
    cp noise sparse; truncate -s $((2 ** 32 + 3000001)) sparse; cat noise >>sparse
    refrain sparse; [ "$(stat -c %s sparse.rfn)" -lt 2200000 ]
    refrain -t sparse.rfn
    refrain extract --offset $((2 ** 32 + 3000001)) sparse.rfn | cmp - noise
    refrain -d sparse.rfn -o copy; cmp copy sparse -i $((2 ** 32)))sh"));
}
#endif

TEST_CASE("the second copy of 3 GiB costs almost nothing, in 256 MiB too", "[.][large]") {
  RepeatingNoise noise(3 * GiB, 6 * GiB);
  CHECK(check_large_round_trip(noise, {.memory = 256 * MiB}) < (3 * GiB) + (2 * MiB));
}

TEST_CASE("a repeat over 4 GiB away is found", "[.][large]") {
  constexpr uint64_t period = (4 * GiB) + (4 * KiB);
  RepeatingNoise noise(period, period + (200 * MiB));
  CHECK(check_large_round_trip(noise, {}) < period + (2 * MiB));
}

TEST_CASE("sizes around 2^31 and 2^32 come back, and the ratio holds", "[.][large]") {
  const uint64_t boundary = GENERATE(2 * GiB, 4 * GiB);
  RepeatingNoise noise(MiB + 8, boundary - 1 + GENERATE(0U, 1U, 2U));
  // The default level starts a block every 32 MiB, at a cost of about 70 bytes.
  CHECK(check_large_round_trip(noise, {}) < MiB + (2 * KiB) + (80 * (boundary / (32 * MiB))));
}

TEST_CASE("a reference over 2 GiB is used to its end", "[.][large]") {
  RepeatingNoise old(4 * GiB, (2 * GiB) + (100 * MiB));
  Text plain(50 * MiB);
  old.read_at(old.size() - plain.size(), plain);
  const Text archive = compress(plain, {.reference = &old});
  CHECK(archive.size() < 2000);
  CHECK((decompress(archive, {.reference = &old}) == plain));
}

}  // namespace refrain::test
