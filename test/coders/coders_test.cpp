// What every registered coder must do, and the exact bits of the simple ones.
#include <catch2/catch.hpp>
#include <random>

#include "conformance/suites.hpp"
#include "io/streams.hpp"
#include "pipeline/instantiate.hpp"
#include "pipeline/registry.hpp"
#include "support/coded_batches.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

using Values = std::vector<uint64_t>;
using Batch = CodedBatch;
using Batches = CodedBatches;

std::vector<std::string> coder_names() {
  std::vector<std::string> names;
  // Not all of the registry, to which other tests add broken modules.
  for (const ModuleEntry& module : built_in_modules()) {
    if (module.kind == Kind::coder) names.emplace_back(module.name);
  }
  return names;
}

Text encoded_by(const std::string& name, const Batches& batches) {
  return encode_batches(*make_module<Coder>(name, Kind::coder), batches);
}

bool restored_by(const std::string& name, Bytes encoded, const Batches& batches) {
  return decodes_to(*make_module<Coder>(name, Kind::coder), encoded, batches, 4099);
}

Batch byte_batch(const Text& bytes, unsigned stream = 0) {
  return {.stream = stream, .values = Values(bytes.begin(), bytes.end()), .as_bytes = true};
}

Batches random_batches(uint64_t seed, size_t count, size_t max_size) {
  std::mt19937_64 random(seed);
  Batches batches(count);
  for (Batch& batch : batches) {
    batch.stream = static_cast<unsigned>(random() % max_streams);
    batch.as_bytes = random() % 4 == 0;
    batch.bound = Bound{.first = batch.as_bytes ? 255 : random() >> (random() % 64)};
    if (!batch.as_bytes && batch.bound.first < max_content_size) batch.bound.step = random() % 3;
    batch.values.resize(random() % 2 == 0 ? random() % 3 : random() % max_size);
    const uint64_t spread = 1 + (random() % 64);
    for (size_t i = 0; i < batch.values.size(); ++i) {
      const bool repeat = i > 2 && random() % 3 == 0;
      const uint64_t value =
          repeat ? batch.values[i - 1 - (random() % 3)] : random() >> (63 - (random() % spread));
      batch.values[i] = std::min(value, batch.bound.at(i));
    }
  }
  return batches;
}

std::string bits_of(const std::string& name, const Batches& batches) {
  std::string bits;
  for (const uint8_t byte : encoded_by(name, batches)) {
    for (unsigned i = 0; i < 8; ++i) bits += ((byte >> i) & 1) != 0 ? '1' : '0';
  }
  return bits;
}

}  // namespace

TEST_CASE("coders restore any batches", "[coders]") {
  Values edges{unlimited};
  for (unsigned shift = 0; shift < 64; ++shift) {
    for (const uint64_t offset : {unlimited - 1, unlimited, uint64_t{0}, uint64_t{1}}) {
      edges.push_back((uint64_t{1} << shift) + offset);
    }
  }
  const std::vector<Batches> cases{
      {},
      {Batch{}},
      {Batch{.values = edges}},
      {Batch{.values = Values(20000, unlimited)}},
      {Batch{.values = Values(20000, 0), .bound = Bound{.first = 0}},
       Batch{.values = {1}, .bound = Bound{.first = 1}}},
      {byte_batch(random_text(70001, 1)), byte_batch(Text(200000, 7)), byte_batch(wordy_text(16385, 2))},
      random_batches(1, 300, 300),
      random_batches(2, 8, 40000)};
  for (const std::string& name : coder_names()) {
    for (size_t i = 0; i < cases.size(); ++i) {
      INFO(name << ", case " << i);
      CHECK(restored_by(name, encoded_by(name, cases[i]), cases[i]));
    }
  }
}

TEST_CASE("coders reject cut input, and survive damaged input", "[coders]") {
  const Batches batches = random_batches(3, 12, 60);
  for (const std::string& name : coder_names()) {
    INFO(name);
    const Text encoded = encoded_by(name, batches);
    for (size_t size = 0; size < encoded.size(); size += 1 + (size / 8)) {
      CHECK(error_of([&] { restored_by(name, Bytes(encoded).first(size), batches); }) == ErrorCode::corrupt);
    }
    conformance::try_damage(encoded, conformance::Effort::thorough, [&](const Text& damaged) {
      CHECK(error_of([&] { restored_by(name, damaged, batches); }).value_or(ErrorCode::corrupt) ==
            ErrorCode::corrupt);
    });
  }
}

TEST_CASE("coders refuse a value past its bound, both ways", "[coders]") {
  const Batches tight{Batch{.values = {5, 7}, .bound = Bound{.first = 6}}};
  for (const std::string& name : coder_names()) {
    INFO(name);
    CHECK(error_of([&] { encoded_by(name, tight); }) == ErrorCode::misuse);
    // cm has no way to spell such a value.
    if (name == "cm") continue;
    const Text encoded = encoded_by(name, {Batch{.values = {5, 7}, .bound = Bound{.first = 7}}});
    CHECK(error_of([&] { restored_by(name, encoded, tight); }) == ErrorCode::corrupt);
  }
}

TEST_CASE("the static coders write the documented bits", "[coders]") {
  CHECK(bits_of("bit",
                {Batch{.values = {0, 1, 2, 1, 4}, .bound = Bound{.first = 0, .step = 1}}, byte_batch({3})}) ==
        "1"
        "01"
        "10"
        "001"
        "11000000");
  CHECK(bits_of("gamma", {Batch{.values = {0, 1, 2, 5}}}) ==
        "1"
        "010"
        "011"
        "00101"
        "0000");
  CHECK(bits_of("delta", {Batch{.values = {0, 1, 2, 5}}}) ==
        "1"
        "0100"
        "0101"
        "01101"
        "00");
  CHECK(encoded_by("vbyte", {Batch{.values = {0, 127, 300}}}) == Text{0, 127, 0xAC, 2});
}

TEST_CASE("huff follows the distribution, and stores a code once while it serves", "[coders]") {
  CHECK(encoded_by("huff", {byte_batch(Text(100000, 9))}).size() < 4);
  const Batch eight_symbols = byte_batch({1, 2, 3, 4, 5, 6, 7, 8});
  const size_t once = encoded_by("huff", {eight_symbols}).size();
  CHECK(encoded_by("huff", Batches(9, eight_symbols)).size() == once + (8 * 3) + 1);
  std::mt19937_64 random(5);
  Values wide(8000);
  for (uint64_t& value : wide) value = random() >> 24;
  CHECK(encoded_by("huff", {Batch{.values = wide}}).size() < 40200);
}

TEST_CASE("cm learns runs, contexts, recurring values and earlier fields", "[coders]") {
  CHECK(encoded_by("cm", {byte_batch(Text(MiB, 9))}).size() < 24);
  CHECK(encoded_by("cm", {byte_batch(periodic_text(20000, 200))}).size() < 2000);
  CHECK(encoded_by("cm", {byte_batch(random_text(20000, 6))}).size() < 20400);

  std::mt19937_64 random(7);
  Batch cycle;
  for (size_t i = 0; i < 4000; ++i) cycle.values.push_back(i < 100 ? random() : cycle.values[i - 100]);
  CHECK(encoded_by("cm", {cycle}).size() < 3 * 100 * 8);

  const Batch kinds = byte_batch(random_text(8000, 8, 16));
  Batch sizes{.stream = 1};
  for (const uint64_t kind : kinds.values) sizes.values.push_back(1000 * kind);
  CHECK(encoded_by("cm", {kinds, sizes}).size() < encoded_by("cm", {kinds}).size() + 400);
}

TEST_CASE("cm cuts long runs into pieces", "[coders]") {
  const Text run((16 * MiB) + 5, 'x');
  Text encoded;
  VectorSink out(encoded);
  const auto coder = make_module<Coder>("cm", Kind::coder);
  const auto encoder = coder->encoder(out);
  encoder->write_bytes(0, run);
  encoder->finish();
  MemorySource in(encoded);
  Text decoded(run.size());
  coder->decoder(in)->read_bytes(0, decoded);
  CHECK((decoded == run));
}

}  // namespace refrain::test
