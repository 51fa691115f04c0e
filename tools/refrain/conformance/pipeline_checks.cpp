#include <future>

#include "conformance/suites.hpp"
#include "io/streams.hpp"
#include "pipeline/pipeline.hpp"
#include "pipeline/resolve.hpp"
#include "support/samples.hpp"

namespace refrain::conformance {
namespace {

// Without the container, whose buffers would hide short reads from the decoder.
class BarePipeline {
 public:
  BarePipeline(const Text& archive, Direction direction)
      : pipeline_(resolve(test::spec_of(archive), Kind::compressor, max_resolved_spec_size), direction,
                  {.memory = default_memory()}, 0) {}

  [[nodiscard]] Text run(const Text& input, size_t read_size) const {
    Text output;
    test::PipeSource in(input, read_size);
    VectorSink out(output);
    pipeline_.run(in, out);
    return output;
  }

 private:
  Pipeline pipeline_;
};

// Around the size of a word, and of the stage's block if that is within reach.
std::vector<uint64_t> boundary_sizes(const std::string& spec, Effort effort) {
  std::vector<uint64_t> boundaries{8};
  if (effort == Effort::thorough)
    boundaries.insert(boundaries.end(), {3, 16, 32, 64, 256, 4 * KiB, 64 * KiB});
  const PipelineStage stage(resolve_archived(test::spec_of(compress({}, {.spec = spec}))).front(),
                            Direction::decode);
  const BlockCompressor* const blocks = stage.module().as_blocks();
  if (blocks != nullptr && blocks->block_size() <= (effort == Effort::quick ? 64 * KiB : MiB)) {
    boundaries.push_back(blocks->block_size());
  }
  std::vector<uint64_t> sizes;
  for (const uint64_t size : boundaries) sizes.insert(sizes.end(), {size - 1, size, size + 1});
  return sizes;
}

void check_edge_inputs(const std::string& spec, Effort effort) {
  std::vector<NamedText> inputs = test::edge_texts(effort == Effort::quick ? 2000 : 20000);
  std::ranges::move(test::sample_texts(), std::back_inserter(inputs));
  for (const uint64_t size : boundary_sizes(spec, effort)) {
    inputs.push_back({std::to_string(size) + " bytes", test::wordy_text(size, size)});
  }
  for (const NamedText& input : inputs) {
    on_input(input.name, [&] {
      try {
        expect(test::round_trips(input.text, {.spec = spec}), "other bytes come back");
      } catch (const Error& error) {
        expect(false, std::string("the round trip fails: ") + error.what());
      }
    });
  }
}

void check_chunking(const std::string& spec, Effort effort) {
  const Text plain = long_text(effort);
  const Text archive = compress(plain, {.spec = spec, .threads = 1});
  const Text payload = test::payload_of(archive);
  for (const size_t size : {size_t{1}, size_t{4099}}) {
    on_input("reads of " + std::to_string(size) + " bytes without a known size", [&] {
      expect(BarePipeline(archive, Direction::encode).run(plain, size) == payload, "the encoding differs");
      expect(BarePipeline(archive, Direction::decode).run(payload, size) == plain, "the decoding differs");
    });
  }
}

void check_determinism(const std::string& spec, Effort /*effort*/) {
  const Text plain = test::versioned_text(1000, 4, 1);
  const Text archive = compress(plain, {.spec = spec});
  expect(compress(plain, {.spec = spec}) == archive, "the same input gives two archives");
  const Text payload = test::payload_of(archive);
  const BarePipeline encoder(archive, Direction::encode);
  const BarePipeline decoder(archive, Direction::decode);
  const Text other = test::random_text(3000, 2, 20);
  expect(decoder.run(encoder.run(other, MiB), MiB) == other, "other bytes come back");
  expect(encoder.run(plain, MiB) == payload && decoder.run(payload, MiB) == plain,
         "an instance keeps state from one call to the next");
}

void check_threads(const std::string& spec, Effort effort) {
  const Text plain = long_text(effort);
  const Text archive = compress(plain, {.spec = spec, .threads = 1});
  expect(compress(plain, {.spec = spec, .threads = 3}) == archive, "the archive depends on the threads");
  expect(decompress(archive, {.threads = 3}) == plain, "other bytes come back");
  const BarePipeline encoder(archive, Direction::encode);
  const BarePipeline decoder(archive, Direction::decode);
  const auto comes_back = [&](const Text& input) {
    return decoder.run(encoder.run(input, 509), 509) == input;
  };
  std::future<bool> beside = std::async(std::launch::async, comes_back, Text(plain.rbegin(), plain.rend()));
  expect(comes_back(plain) && beside.get(), "an instance does not work on two threads at once");
}

void check_ranges(const std::string& spec, Effort effort) {
  const Text plain = long_text(effort);
  const Text archive = compress(plain, {.spec = spec});
  MemorySource source(archive);
  Reader reader(source);
  for (const size_t offset : {plain.size() / 2, size_t{0}, plain.size() - 10, plain.size()}) {
    Text range(1500);
    range.resize(reader.read(offset, range));
    expect(std::ranges::equal(range,
                              Bytes(plain).subspan(offset, std::min<size_t>(1500, plain.size() - offset))),
           "the range at " + std::to_string(offset) + " is wrong");
  }
}

void check_damaged_input(const std::string& spec, Effort effort) {
  for (const NamedText& sample : test::sample_texts()) {
    const Text archive = compress(sample.text, {.spec = spec});
    const Options limits{.threads = 1, .memory = std::min(default_memory(), GiB), .max_output = MiB};
    try_damage(test::payload_of(archive), effort, [&](const Text& payload) {
      const Text forged = test::with_payload(archive, payload);
      MemorySource source(forged);
      Text range(100);
      // A range is not covered by the content's checksum, so only how it fails can be judged.
      try {
        Reader(source, limits).read(sample.text.size() / 2, range);
      } catch (const Error& error) {
        if (!test::blames_the_data(error)) throw;
      }
      expect(decompress(forged, limits) == sample.text, "wrong bytes were accepted");
    });
  }
}

}  // namespace

Suite<std::string> pipeline_suite() {
  return {{"edge inputs", check_edge_inputs}, {"chunking", check_chunking},
          {"determinism", check_determinism}, {"threads", check_threads},
          {"ranges", check_ranges},           {"damaged input", check_damaged_input}};
}

}  // namespace refrain::conformance
