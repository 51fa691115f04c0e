#include <catch2/catch.hpp>
#include <future>

#include "refrain/refrain.h"
#include "support/harness.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

std::shared_ptr<refrain_options> new_c_options() {
  refrain_options* options = nullptr;
  REQUIRE(refrain_options_new(&options) == REFRAIN_OK);
  return {options, refrain_options_free};
}

struct CResult {
  refrain_status status;
  Text bytes{};
};

CResult call_whole(decltype(&refrain_compress) convert, const Text& input, const refrain_options* options) {
  uint8_t* bytes = nullptr;
  size_t size = 1;
  CResult result{.status = convert(input.data(), input.size(), &bytes, &size, options)};
  result.bytes.assign(bytes, bytes + size);
  refrain_free(bytes);
  return result;
}

ptrdiff_t read_c_source(void* source, uint8_t* buffer, size_t capacity) {
  return static_cast<ptrdiff_t>(static_cast<PipeSource*>(source)->read({buffer, capacity}));
}

int append_to_text(void* text, const uint8_t* bytes, size_t size) {
  Text& out = *static_cast<Text*>(text);
  out.insert(out.end(), bytes, bytes + size);
  return 0;
}

CResult call_stream(decltype(&refrain_compress_stream) convert, const Text& input,
                    const refrain_options* options, refrain_read_callback read = read_c_source,
                    refrain_write_callback write = append_to_text) {
  PipeSource in(input);
  Text out;
  const refrain_status status = convert(read, &in, write, &out, options);
  return {.status = status, .bytes = out};
}

}  // namespace

TEST_CASE("the C API writes the archives of the C++ API, and reads them", "[c-api]") {
  const Text plain = GENERATE(Text(), versioned_text(20000, 4, 1));
  const auto options = new_c_options();
  refrain_set_level(options.get(), 1);
  const Text archive = call_whole(refrain_compress, plain, options.get()).bytes;
  CHECK((archive == compress(plain, {.level = 1})));
  CHECK((call_stream(refrain_compress_stream, plain, options.get()).bytes == archive));
  for (const CResult& result : {call_whole(refrain_decompress, archive, nullptr),
                                call_stream(refrain_decompress_stream, archive, nullptr)}) {
    CHECK((result.status == REFRAIN_OK && result.bytes == plain));
  }
  refrain_set_spec(options.get(), "lz78");
  CHECK(spec_of(call_whole(refrain_compress, plain, options.get()).bytes).starts_with("lz78"));
  CHECK(refrain_version() == version());
}

TEST_CASE_METHOD(Scratch, "a C reader gives ranges, and outlives its options", "[c-api]") {
  const Text plain = versioned_text(20000, 4, 1);
  write("old", versioned_text(20000, 1, 1));
  auto options = new_c_options();
  refrain_set_reference(options.get(), path("old").c_str());
  const Text archive = call_whole(refrain_compress, plain, options.get()).bytes;
  write("new.rfn", archive);
  CHECK(call_whole(refrain_decompress, archive, nullptr).status == REFRAIN_REFERENCE);

  std::array<refrain_reader*, 2> readers{};
  REQUIRE(refrain_reader_open_file(path("new.rfn").c_str(), options.get(), readers.data()) == REFRAIN_OK);
  REQUIRE(refrain_reader_open_memory(archive.data(), archive.size(), options.get(), &readers[1]) ==
          REFRAIN_OK);
  options.reset();
  for (refrain_reader* const reader : readers) {
    Text range(100);
    size_t count = 0;
    CHECK(refrain_reader_size(reader) == plain.size());
    CHECK(refrain_reader_read(reader, plain.size() - 60, range.data(), range.size(), &count) == REFRAIN_OK);
    CHECK(std::ranges::equal(Bytes(range).first(count), Bytes(plain).last(60)));
    refrain_reader_close(reader);
  }
  CHECK(refrain_reader_open_file(path("missing").c_str(), nullptr, readers.data()) == REFRAIN_IO);
  CHECK(readers[0] == nullptr);
}

TEST_CASE("every failure of the C API is a status with a message", "[c-api]") {
  const Text plain = versioned_text(20000, 4, 1);
  const Text archive = compress(plain);
  const auto options = new_c_options();
  const CResult refused = call_whole(refrain_decompress, plain, nullptr);
  CHECK((refused.status == REFRAIN_NOT_AN_ARCHIVE && refused.bytes.empty()));
  CHECK(std::string(refrain_last_error()) == "not a refrain archive");
  CHECK(call_whole(refrain_decompress, archive + plain, nullptr).status == REFRAIN_CORRUPT);
  CHECK(refrain_load_plugin("missing.so") == REFRAIN_UNSUPPORTED);
  CHECK(refrain_compress(plain.data(), plain.size(), nullptr, nullptr, nullptr) == REFRAIN_MISUSE);
  CHECK(refrain_set_threads(nullptr, 1) == REFRAIN_MISUSE);

  const auto reading = [&](refrain_read_callback read) {
    return call_stream(refrain_compress_stream, plain, nullptr, read).status;
  };
  CHECK(reading(nullptr) == REFRAIN_MISUSE);
  CHECK(reading([](auto...) -> ptrdiff_t { return -1; }) == REFRAIN_IO);
  CHECK(reading([](auto...) -> ptrdiff_t { return PTRDIFF_MAX; }) == REFRAIN_MISUSE);
  CHECK(reading([](auto...) -> ptrdiff_t { throw std::runtime_error("own"); }) == REFRAIN_OTHER);
  CHECK(call_stream(refrain_compress_stream, plain, nullptr, read_c_source, [](auto...) {
          return 1;
        }).status == REFRAIN_IO);

  refrain_set_max_output(options.get(), plain.size() - 1);
  CHECK(call_whole(refrain_decompress, archive, options.get()).status == REFRAIN_OUTPUT_LIMIT);
  uint64_t most = 1000;
  const auto stop = [](void* limit, uint64_t read, uint64_t /*written*/) {
    return read > *static_cast<uint64_t*>(limit) ? 1 : 0;
  };
  refrain_set_progress(options.get(), stop, &most);
  CHECK(call_whole(refrain_compress, plain, options.get()).status == REFRAIN_CANCELLED);
  most = plain.size();
  CHECK(call_whole(refrain_compress, plain, options.get()).status == REFRAIN_OK);
  refrain_set_memory(options.get(), 1000);
  CHECK(call_whole(refrain_compress, plain, options.get()).status == REFRAIN_MEMORY_LIMIT);
}

TEST_CASE("separate objects and calls work on separate threads", "[c-api]") {
  const auto works = [](const std::string& spec, uint64_t seed) {
    const Text plain = versioned_text(15000, 4, seed);
    const Text archive = compress(plain, {.spec = spec, .threads = 2});
    MemorySource source(archive);
    Text range(500);
    Reader(source).read(30000, range);
    // Each thread has its own last error.
    const std::string missing = "missing-" + std::to_string(seed);
    refrain_load_plugin(missing.c_str());
    return decompress(archive) == plain && std::ranges::equal(range, Bytes(plain).subspan(30000, 500)) &&
           compress(plain, {.spec = spec, .threads = 1}) == archive &&
           std::string(refrain_last_error()).find(missing + ":") != std::string::npos;
  };
  std::vector<std::future<bool>> results;
  for (const char* const spec : {"auto", "lz77", "lz77(cst)", "lz78(sst)", "lzw", "x86:lzma"}) {
    for (int twin = 0; twin < 2; ++twin)
      results.push_back(std::async(std::launch::async, works, spec, results.size()));
  }
  for (std::future<bool>& result : results) CHECK(result.get());
}

}  // namespace refrain::test
