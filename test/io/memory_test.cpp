#include <catch2/catch.hpp>

#include "io/byte_reader.hpp"
#include "io/checked_source.hpp"
#include "support/calls.hpp"

namespace refrain::test {

TEST_CASE("a large array keeps its content and adds zeros, also after shrinking", "[io]") {
  LargeArray<uint32_t> array(1000);
  std::ranges::fill(array, 7U);
  array.resize(10);
  array.resize(3 * MiB);
  CHECK(std::ranges::count(array, 7U) == 10);
  CHECK(array[9] == 7);
}

TEST_CASE("a buffer keeps its content as it outgrows the heap, recycled or not", "[io]") {
  const BufferRecycling recycling(16 * MiB);
  for (uint64_t seed = 0; seed < 2; ++seed) {
    const Text plain = random_text(3 * MiB, seed);
    PipeSource in(plain);
    Buffer buffer;
    CHECK(buffer.append_from(in, unlimited) == plain.size());
    CHECK(std::ranges::equal(buffer.bytes(), plain));
  }
}

TEST_CASE("varints hold every width and no more", "[io]") {
  Buffer bytes;
  for (unsigned shift = 0; shift < 64; ++shift) write_varint(bytes, unlimited >> shift);
  Cursor in(bytes.bytes());
  for (unsigned shift = 0; shift < 64; ++shift) CHECK(in.varint() == unlimited >> shift);
  CHECK(error_of([&] { in.varint(); }) == ErrorCode::corrupt);
  CHECK(error_of([] { Cursor(Text(9, 0xFF) + Text{2}).varint(); }) == ErrorCode::corrupt);
}

TEST_CASE("a spool reads across the end of its memory", "[io]") {
  const Text plain = random_text(5000, 1);
  Spool spool(1000);
  spool.write(Bytes(plain).first(1500));
  spool.write(Bytes(plain).subspan(1500));
  Text range(2000);
  spool.read_at(500, range);
  CHECK(std::ranges::equal(range, Bytes(plain).subspan(500, 2000)));
}

TEST_CASE("a checked source notices any page that has changed", "[io]") {
  Text plain = random_text((3 * CheckedSource::page_size) + 5, 1);
  MemorySource file(plain);
  CheckedSource checked(file, "the input");
  checked.record(plain);
  Text range(plain.size() - 3);
  checked.read_at(3, range);
  CHECK(std::ranges::equal(range, Bytes(plain).subspan(3)));
  ++plain[GENERATE_COPY(size_t{0}, CheckedSource::page_size, plain.size() - 1)];
  CHECK(message_of([&] { checked.read_at(3, range); }) == "the input changed while it was being read");
}

}  // namespace refrain::test
