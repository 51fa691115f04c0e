#include <future>
#include <random>

#include "conformance/suites.hpp"
#include "support/coded_batches.hpp"

namespace refrain::conformance {
namespace {

using test::CodedBatch;
using test::CodedBatches;
using test::decodes_to;
using test::encode_batches;

// Every stream, with values at zero, at their bound, small, and anywhere.
CodedBatches mixed_batches(size_t size, uint64_t seed) {
  const std::array<Bound, 8> bounds{{{.first = 0},
                                     {.first = 1},
                                     {.first = 255},
                                     {.first = 256},
                                     {.first = 0, .step = 1},
                                     {.first = uint64_t{1} << 32, .step = 3},
                                     {.first = uint64_t{1} << 63},
                                     {}}};
  std::mt19937_64 random(seed);
  CodedBatches batches;
  for (const Bound bound : bounds) {
    for (unsigned shape = 0; shape < 4; ++shape) {
      CodedBatch& batch = batches.emplace_back();
      batch.stream = static_cast<unsigned>(batches.size() % max_streams);
      batch.bound = bound;
      batch.as_bytes = bound.first == 255 && shape > 0;
      batch.values.resize(random() % 8 == 0 ? 0 : (size / 2) + (random() % size));
      for (size_t i = 0; i < batch.values.size(); ++i) {
        const uint64_t any = random() >> (random() % 64);
        batch.values[i] = std::min(bound.at(i), std::array{uint64_t{0}, unlimited, any % 5, any}[shape]);
      }
    }
  }
  return batches;
}

void check_edge_values(const Coder& coder, Effort effort) {
  expect(decodes_to(coder, encode_batches(coder, {}), {}), "it fails without any batch");
  for (const size_t size : {size_t{1}, size_t{20}, effort == Effort::quick ? size_t{2000} : size_t{70000}}) {
    on_input("batches of about " + std::to_string(size) + " values", [&] {
      const CodedBatches batches = mixed_batches(size, size);
      expect(decodes_to(coder, encode_batches(coder, batches), batches), "other values come back");
    });
  }
}

void check_coder_chunking(const Coder& coder, Effort /*effort*/) {
  const CodedBatches batches = mixed_batches(300, 1);
  expect(decodes_to(coder, encode_batches(coder, batches), batches, 1), "reads of 1 byte give other values");
}

void check_coder_determinism(const Coder& coder, Effort /*effort*/) {
  const CodedBatches batches = mixed_batches(300, 2);
  const Text first = encode_batches(coder, batches);
  std::future<Text> beside = std::async(std::launch::async, [&] { return encode_batches(coder, batches); });
  expect(encode_batches(coder, batches) == first && beside.get() == first,
         "the same values give two encodings");
}

void check_damaged_values(const Coder& coder, Effort effort) {
  const CodedBatches batches = mixed_batches(20, 3);
  const Text encoded = encode_batches(coder, batches);
  try_damage(encoded, effort, [&](const Text& damaged) { decodes_to(coder, damaged, batches); });
  const Text half(encoded.begin(), encoded.begin() + (std::ssize(encoded) / 2));
  expect(test::error_of([&] { decodes_to(coder, half, batches); }) == ErrorCode::corrupt,
         "the decoder does not call throw_corrupt when its input ends early");
}

}  // namespace

Suite<Coder> coder_suite() {
  return {{"edge inputs", check_edge_values},
          {"chunking", check_coder_chunking},
          {"determinism", check_coder_determinism},
          {"damaged input", check_damaged_values}};
}

}  // namespace refrain::conformance
