#include "io/zstd_frames.hpp"

#include <catch2/catch.hpp>

#include "support/harness.hpp"

namespace refrain::test {

TEST_CASE("the start of a zstd frame is decoded without the rest", "[io]") {
  const Text plain = wordy_text(300000, 1);
  const ZstdFrames frames(1);
  Buffer frame;
  frames.compress(plain, frame);
  Text start(plain.size());
  frames.decompress_prefix(frame.bytes(), start, 1000);
  CHECK(std::ranges::equal(Bytes(start).first(1000), Bytes(plain).first(1000)));
  CHECK((start != plain));

  const auto error_with = [&](Bytes bytes, size_t room, size_t wanted) {
    Text out(room);
    return error_of([&] { frames.decompress_prefix(bytes, out, wanted); });
  };
  CHECK(error_with(frame.bytes(), 2000, 1000) == ErrorCode::corrupt);
  CHECK(error_with(frame.bytes(), plain.size() + 2, plain.size() + 1) == ErrorCode::corrupt);
  CHECK(error_with(frame.bytes().first(frame.size() - 1), plain.size(), 1000) == ErrorCode::corrupt);
  // The same context, left in the middle of a frame.
  frames.decompress(frame.bytes(), start);
  CHECK((start == plain));
}

}  // namespace refrain::test
