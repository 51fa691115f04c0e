#include <catch2/catch.hpp>
#include <future>

#include "io/hash.hpp"
#include "refrain/refrain.h"
#include "support/calls.hpp"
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

using CStream = std::shared_ptr<refrain_stream>;

CStream new_c_stream(decltype(&refrain_stream_new_compressor) create,
                     const refrain_options* options = nullptr) {
  refrain_stream* stream = nullptr;
  REQUIRE(create(options, &stream) == REFRAIN_OK);
  return {stream, refrain_stream_free};
}

// Notes in `member_ends` how much input had been taken at the end of each member.
CResult push_all(const CStream& stream, const Text& input, size_t in_step, size_t out_step,
                 std::vector<size_t>* member_ends = nullptr) {
  CResult result{.status = REFRAIN_OK};
  Text room(out_step);
  size_t taken = 0;
  for (auto state = REFRAIN_NEEDS_INPUT; result.status == REFRAIN_OK && state != REFRAIN_FINISHED;) {
    const size_t offered = std::min(in_step, input.size() - taken);
    refrain_buffers buffers{input.data() + taken, offered, room.data(), room.size()};
    result.status = refrain_stream_push(stream.get(), &buffers, taken + offered == input.size(), &state);
    taken += offered - buffers.in_size;
    result.bytes.insert(result.bytes.end(), room.data(), buffers.out);
    if (state == REFRAIN_MEMBER_END && member_ends != nullptr) member_ends->push_back(taken);
  }
  return result;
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

TEST_CASE("pushed streams give the same bytes for buffers of any size", "[c-api]") {
  const auto [in_step, out_step] = GENERATE(table<size_t, size_t>({{1, 100000}, {100000, 1}, {777, 333}}));
  const std::string spec = GENERATE("", "x86:lzw");
  const Text plain = versioned_text(3000, 4, 1);
  auto options = new_c_options();
  refrain_set_spec(options.get(), spec.c_str());
  const CStream compressor = new_c_stream(refrain_stream_new_compressor, options.get());
  options.reset();
  const Text archive = push_all(compressor, plain, in_step, out_step).bytes;
  CHECK((archive == compress(plain, {.spec = spec})));
  CHECK(push_all(compressor, plain, in_step, out_step).status == REFRAIN_MISUSE);

  const Text joined = archive + compress(Text()) + archive;
  std::vector<size_t> ends;
  const CResult decoded =
      push_all(new_c_stream(refrain_stream_new_decompressor), joined, in_step, out_step, &ends);
  CHECK((decoded.status == REFRAIN_OK && decoded.bytes == plain + plain));
  CHECK(ends == std::vector{archive.size(), joined.size() - archive.size(), joined.size()});
}

TEST_CASE("a pushed stream can fail or be abandoned at any point", "[c-api]") {
  const Text plain = versioned_text(20000, 4, 1);
  const Text archive = compress(plain, {.spec = "x86:lzw"});
  for (size_t size = 0; size < archive.size(); size += (archive.size() / 5) + 1) {
    const Text start(archive.begin(), archive.begin() + static_cast<ptrdiff_t>(size));
    const CStream cut = new_c_stream(refrain_stream_new_decompressor);
    const refrain_status wanted = size == 0 ? REFRAIN_NOT_AN_ARCHIVE : REFRAIN_CORRUPT;
    CHECK(push_all(cut, start, 1000, 1000).status == wanted);
    CHECK(push_all(cut, {}, 1000, 1000).status == wanted);
  }
  for (const auto create : {refrain_stream_new_compressor, refrain_stream_new_decompressor}) {
    for (const int last : {0, 1}) {
      refrain_buffers buffers{archive.data(), archive.size(), nullptr, 0};
      refrain_stream_state state = REFRAIN_FINISHED;
      CHECK(refrain_stream_push(new_c_stream(create).get(), &buffers, last, &state) == REFRAIN_OK);
      CHECK((state == REFRAIN_NEEDS_ROOM || (last == 0 && state == REFRAIN_NEEDS_INPUT)));
    }
  }
  const auto options = new_c_options();
  refrain_set_level(options.get(), 10);
  refrain_stream* stream = nullptr;
  CHECK(refrain_stream_new_compressor(options.get(), &stream) == REFRAIN_MISUSE);
  CHECK(refrain_stream_push(stream, nullptr, 0, nullptr) == REFRAIN_MISUSE);
}

TEST_CASE_METHOD(Scratch, "the C API appends, and describes the members", "[c-api]") {
  const Text plain = random_text(20000, 1);
  const auto options = new_c_options();
  refrain_set_recovery(options.get(), 0.1);
  for (const refrain_options* const chosen : std::array<refrain_options*, 2>{options.get(), nullptr}) {
    PipeSource in(plain);
    REQUIRE(refrain_append_file(path("log").c_str(), read_c_source, &in, chosen) == REFRAIN_OK);
  }
  const refrain_info* info = nullptr;
  REQUIRE(refrain_info_of_file(path("log").c_str(), &info) == REFRAIN_OK);
  REQUIRE(info->member_count == 2);
  const refrain_member& added = *info->members[1];
  CHECK((info->content_size == 2 * plain.size() && info->damage == nullptr));
  CHECK((added.appended_to == 1 && added.recovery == 0.1 && added.reference_hash == nullptr));
  CHECK(added.archive_offset + added.archive_size == read("log").size());
  CHECK(added.content_hash == hash64(plain));
  refrain_info_free(info);

  write("old", plain);
  refrain_set_reference(options.get(), path("old").c_str());
  refrain_set_recovery(options.get(), 0);
  refrain_set_inflate(options.get(), 1);
  const Text archive = call_whole(refrain_compress, plain, options.get()).bytes;
  REQUIRE(refrain_info_of_memory(archive.data(), archive.size() - 1, &info) == REFRAIN_OK);
  CHECK((info->damage != nullptr && info->members[0]->has_end == 0));
  CHECK(info->members[0]->reference_size == plain.size());
  refrain_info_free(info);
  CHECK(refrain_info_of_memory(plain.data(), plain.size(), &info) == REFRAIN_NOT_AN_ARCHIVE);
  CHECK(info == nullptr);

  refrain_set_spec(options.get(), "longrange");
  CHECK(spec_of(call_whole(refrain_compress, plain, options.get()).bytes).starts_with("inflate"));
}

TEST_CASE_METHOD(Scratch, "the C API corrects, repairs and salvages", "[c-api]") {
  const Text plain = random_text(20000, 1);
  const auto options = new_c_options();
  refrain_set_recovery(options.get(), 0.2);
  std::string warning;
  refrain_set_warn(
      options.get(), [](void* text, const char* message) { *static_cast<std::string*>(text) = message; },
      &warning);
  const Text archive = call_whole(refrain_compress, plain, options.get()).bytes;
  Text damaged = archive;
  damaged[5000] ^= 1;
  CHECK((call_whole(refrain_decompress, damaged, options.get()).bytes == plain));
  CHECK(warning.find("corrected") != std::string::npos);

  warning.clear();
  refrain_reader* reader = nullptr;
  REQUIRE(refrain_reader_open_memory(damaged.data(), damaged.size(), options.get(), &reader) == REFRAIN_OK);
  Text range(100);
  size_t size = 0;
  CHECK(refrain_reader_read(reader, 4950, range.data(), range.size(), &size) == REFRAIN_OK);
  refrain_reader_close(reader);
  CHECK((std::ranges::equal(range, Bytes(plain).subspan(4950, size)) &&
         warning.find("corrected") != std::string::npos));

  write("damaged", damaged);
  Text out;
  int answer = 0;
  CHECK(refrain_repair_file(path("damaged").c_str(), append_to_text, &out, nullptr, &answer) == REFRAIN_OK);
  CHECK((answer == 1 && out == archive));

  damaged = compress(plain) + compress(plain);
  damaged[5000] ^= 1;
  write("damaged", damaged);
  out.clear();
  uint64_t lost = 0;
  const auto count = [](void* sum, uint64_t /*offset*/, uint64_t length) {
    *static_cast<uint64_t*>(sum) += length;
  };
  CHECK(refrain_salvage_file(path("damaged").c_str(), append_to_text, &out, count, &lost, nullptr, &answer) ==
        REFRAIN_OK);
  CHECK((answer == 0 && lost == plain.size() && out == Text(plain.size()) + plain));
}

TEST_CASE("the C API gives the phrases of the C++ API", "[c-api]") {
  const Text plain = versioned_text(5000, 4, 1);
  const auto options = new_c_options();
  refrain_set_spec(options.get(), "lz78");
  const auto collect = [](void* all, refrain_scheme scheme, const refrain_phrase* phrases, size_t count) {
    for (const refrain_phrase& phrase : std::span(phrases, count)) {
      static_cast<std::vector<Phrase>*>(all)->push_back({phrase.length, phrase.source, phrase.symbol});
    }
    return scheme == REFRAIN_LZ78 ? 0 : 1;
  };
  std::vector<Phrase> found;
  CHECK(refrain_factorize(plain.data(), plain.size(), collect, &found, options.get()) == REFRAIN_OK);
  CHECK((found == phrases_of(plain, "lz78")));
  refrain_set_spec(options.get(), "lzw");
  CHECK(refrain_factorize(plain.data(), plain.size(), collect, &found, options.get()) == REFRAIN_CANCELLED);
  CHECK(refrain_factorize(plain.data(), plain.size(), collect, &found, nullptr) == REFRAIN_MISUSE);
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
