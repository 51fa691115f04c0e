#include "compressors/adaptive/data_kind.hpp"

#include <catch2/catch.hpp>

#include "support/genomes.hpp"
#include "support/harness.hpp"

namespace refrain::test {

TEST_CASE("auto records the pipeline that it chose", "[adaptive]") {
  const auto chosen = [](const Text& plain) {
    const Text archive = compress(plain, {.spec = "auto(other=noop,x86=x86,fasta=noop:noop)"});
    MemorySource source(archive);
    return inspect(source).at(0).spec;
  };
  CHECK(chosen({}) == "noop@1");
  CHECK(chosen(wordy_text(5000, 1)) == "noop@1");
  CHECK(chosen(random_text(50000, 1)) == "noop@1");
  CHECK(chosen(text("\177ELF") + Text(14, 0) + Text{62, 0}) == "x86@1");
  CHECK(chosen(fasta_record("a", random_bases(500, 1))) == "noop@1:noop@1");
  // A shard may start anywhere, and an assembly with a long gap.
  CHECK(chosen(random_bases(500, 1)) == "noop@1:noop@1");
  CHECK(chosen(fasta_record("a", Text(5000, 'N'))) == "noop@1:noop@1");
  CHECK(error_of([] { resolve_spec("auto:zstd"); }) == ErrorCode::misuse);
}

TEST_CASE("text, other data and noise are told apart", "[adaptive]") {
  CHECK(looks_like_text(wordy_text(50000, 1) + Text(5000, 0) + text("naïve 文字")));
  CHECK_FALSE(looks_like_text(random_text(50000, 1, 16)));
  CHECK(looks_incompressible(random_text(50000, 1)));
  CHECK_FALSE(looks_incompressible(random_text(2 * MiB, 1) + wordy_text(5000, 1)));
}

}  // namespace refrain::test
