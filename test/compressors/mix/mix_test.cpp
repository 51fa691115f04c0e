#include <catch2/catch.hpp>

#include "support/harness.hpp"

namespace refrain::test {

TEST_CASE("mix learns words and follows a repeat through its edits", "[mix]") {
  const Text first = versioned_text(30000, 1, 1);
  const size_t size = compress(first, {.spec = "mix"}).size();
  CHECK(size < compress(first, {.spec = "lzma"}).size());
  const Text versions = versioned_text(30000, 3, 1);
  const Text archive = compress(versions, {.spec = "mix"});
  CHECK(archive.size() < size + (size / 10));
  CHECK((decompress(archive) == versions));
}

}  // namespace refrain::test
