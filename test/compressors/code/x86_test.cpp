#include <catch2/catch.hpp>
#include <random>

#include "io/bytes.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

// Calls to sixteen functions, between other bytes.
Text program(size_t calls) {
  std::mt19937_64 random(1);
  Text code = text("\177ELF");
  for (; calls > 0; --calls) {
    code = std::move(code) + Text(random() % 5, 0x90) + Text{0xE8, 0, 0, 0, 0};
    store(MutableBytes(code), code.size() - 4, static_cast<uint32_t>((4096 * (random() % 16)) - code.size()));
  }
  return code;
}

}  // namespace

TEST_CASE("x86 makes calls to one function alike", "[x86]") {
  const Text code = program(20000);
  CHECK(compress(code, {.spec = "x86:zstd"}).size() < compress(code, {.spec = "zstd"}).size() / 2);
}

TEST_CASE("x86 filters a program alike wherever it lies", "[x86]") {
  const Text code = program(100) + Text(8, 0);
  const Text filtered = payload_of(compress(code, {.spec = "x86"}));
  CHECK(filtered != code);
  CHECK(payload_of(compress(Text(1001, ' ') + code, {.spec = "x86"})) == Text(1001, ' ') + filtered);
}

TEST_CASE("x86 restores bytes that are dense with opcodes and signatures", "[x86]") {
  const std::vector<Text> pieces = {{0xE8}, {0x8D}, {0x05},          {0xFF},    {0},
                                    {1},    {0xFE}, text("\177ELF"), text("PE")};
  Text plain;
  for (const uint8_t choice : random_text(500000, 2, static_cast<unsigned>(pieces.size())))
    plain = std::move(plain) + pieces[choice];
  CHECK(round_trips(plain, {.spec = "x86"}));
}

}  // namespace refrain::test
