#include <catch2/catch.hpp>

#include "support/scratch.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Scratch, "shards from GNU parallel with a shared reference are one archive", "[cli]") {
  const Text versions = versioned_text(400000, 2, 1);
  const Text old(versions.begin(), versions.begin() + 400000);
  const Text plain(versions.begin() + 400000, versions.end());
  write("old", old);
  write("new", plain);
  REQUIRE(
      shell("HOME=$PWD LC_ALL=C parallel --will-cite -k --pipepart --recend '' --block 100K -a new "
            "refrain --ref old >new.rfn"));
  CHECK(read("new.rfn").size() < 3000);
  CHECK(shell(R"(refrain info new.rfn >info; grep -Eq 'members +4' info
    refrain -dc --ref old new.rfn | cmp - new
    refrain extract --ref old --offset 99000 --length 200000 new.rfn -o range
    cmp -n 200000 -i 99000:0 new range)"));
}

}  // namespace refrain::test
