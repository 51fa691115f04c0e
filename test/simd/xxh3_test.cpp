#include "simd/xxh3.hpp"

#include <catch2/catch.hpp>

#include "io/hash.hpp"
#include "support/simd_levels.hpp"
#include "support/texts.hpp"

namespace refrain::test {

TEST_CASE("XXH3 in blocks gives the hash of libxxhash, at every size and however it is cut", "[xxh3]") {
  using simd::Xxh3;
  const Text text = random_text((3 * Xxh3::block_size) + 130, 1);
  on_every_simd_level([&] {
    size_t wrong = 0;
    for (size_t size = 0; size <= text.size(); ++size) {
      // Not aligned, except by chance.
      const Bytes bytes = Bytes(text).last(size);
      for (const size_t cut : {size_t{0}, size_t{1}, size / 3, Xxh3::block_size, size - 1}) {
        if (cut > size) continue;
        Xxh3 plain;
        plain.write(bytes.first(cut));
        Xxh3 from_sums = plain;
        const Bytes rest = bytes.subspan(cut);
        std::array<Xxh3::Lanes, 3> sums{};
        Xxh3::sum_blocks(rest.subspan(std::min(rest.size(), plain.to_next_block())), sums);
        plain.write(rest);
        from_sums.write(rest, sums);
        if (plain.digest() != hash64(bytes) || from_sums.digest() != hash64(bytes)) ++wrong;
      }
    }
    CHECK(wrong == 0);
  });
}

}  // namespace refrain::test
