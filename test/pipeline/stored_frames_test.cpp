#include "pipeline/stored_frames.hpp"

#include <catch2/catch.hpp>

#include "io/streams.hpp"
#include "pipeline/block_frames.hpp"
#include "support/harness.hpp"
#include "support/scratch.hpp"

namespace refrain::test {

TEST_CASE("stored frames are read back from the plain bytes", "[stored-frames]") {
  constexpr size_t block = 100000;
  const Text plain = random_text(4 * block, 1);
  Text encoded;
  VectorSink out(encoded);
  FrameWriter frames(out);
  std::vector<size_t> ends;
  for (uint8_t number = 0; number < 4; ++number) {
    // The third block is not stored, although it has the size for that.
    frames.write(block, Text{number == 2}, Bytes(plain).subspan(number * block, block));
    ends.push_back(encoded.size());
  }
  frames.finish();

  StoredFrames stored(std::make_shared<MemorySource>(plain), block);
  PipeSource pieces(encoded, 3);
  for_each_piece(pieces, 3, [&](Bytes piece) { stored.observe(piece); });
  CHECK(stored.holds(0, ends[0]));
  CHECK(!stored.holds(0, ends[0] + 1));
  stored.add_available(3 * block);
  CHECK(!stored.holds(ends[1] - 1, 2));
  CHECK(!stored.holds(ends[2] - 1, 2));
  CHECK(!stored.holds(ends[3] - 1, 2));
  for (const auto& [begin, end] : {std::pair<size_t, size_t>{2, ends[1]}, {ends[2], ends[3]}}) {
    REQUIRE(stored.holds(begin, end - begin));
    Text read(end - begin);
    stored.read_at(begin, read);
    CHECK(std::ranges::equal(read, Bytes(encoded).subspan(begin, end - begin)));
  }
}

TEST_CASE("behind inflate, a file without deflate still needs no temporary file", "[stored-frames]") {
  const Scratch scratch;
  const Text half = random_text(24 * MiB, 1);
  scratch.write("twice", half + half);
  // So little memory that the first half cannot stay in it, and cannot be spooled there either.
  const std::string spec = "inflate(block=256K):longrange(table=1M)";
  CHECK(
      scratch.shell("export TMPDIR=/nonexistent; refrain -a \"$1\" --memory 80M twice; "
                    "refrain -d --memory 80M twice.rfn -o again; cmp twice again",
                    {spec}));
  CHECK(scratch.read("twice.rfn").size() < 25 * MiB);
}

}  // namespace refrain::test
