#include "archive/content_hasher.hpp"

#include <unistd.h>

#include <catch2/catch.hpp>

#include "container/content_hash.hpp"
#include "io/file.hpp"
#include "io/streams.hpp"
#include "support/calls.hpp"

namespace refrain::test {
namespace {

using container::HashKind;

// A file that holds `text`, with its position after the first `skipped` bytes.
File file_holding(Bytes text, off_t skipped = 0) {
  File file = File::temporary();
  file.write(text);
  lseek(file.descriptor(), skipped, SEEK_SET);
  return file;
}

}  // namespace

TEST_CASE("the content hash does not depend on threads, or on how the content is cut", "[content-hash]") {
  static const Text text = random_text((4 * MiB) + 1025, 1);
  const HashKind kind = GENERATE(HashKind::whole, HashKind::summed);
  const Context context{.threads = GENERATE(1U, 3U)};
  const size_t step = GENERATE(as<size_t>(), 70001, MiB, (2 * MiB) + 1023, 5 * MiB);
  const size_t skipped = GENERATE(as<size_t>(), 0, 1025);
  const Bytes content = Bytes(text).subspan(skipped);
  const uint64_t expected = kind == HashKind::whole ? hash64(content) : container::summed_hash(content, 0);

  FileSource file(file_holding(text, static_cast<off_t>(skipped)));
  PeekedSource in(file, skipped);
  ContentHasher reading(kind, context);
  ContentHasher writing(kind, context);
  Buffer piece(step);
  Buffer copy;
  while (const size_t got = reading.read(in, piece.bytes())) {
    writing.write(piece.bytes().first(got));
    copy.write(piece.bytes().first(got));
  }
  CHECK((text_of(copy.bytes()) == text_of(content)));
  CHECK(reading.size() == content.size());
  CHECK(reading.digest() == expected);
  CHECK(writing.digest() == expected);
}

TEST_CASE("a file that changes its size while threads read it is an error", "[content-hash]") {
  FileSource file(file_holding(Text(3 * MiB)));
  ContentHasher hasher(HashKind::whole, {.threads = 2});
  Buffer piece(MiB);
  REQUIRE(hasher.read(file, piece.bytes()) == MiB);
  REQUIRE(ftruncate(file.file().descriptor(), GENERATE(off_t{3} << 19, off_t{4} << 20)) == 0);
  CHECK_THAT(message_of([&] {
               while (hasher.read(file, piece.bytes()) > 0) {
               }
             }),
             Catch::Contains("changed while it was being read"));
}

}  // namespace refrain::test
