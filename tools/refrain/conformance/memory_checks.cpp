// Measures what a module really takes, against what Instance::memory declares.
#include <fcntl.h>
#include <malloc.h>
#include <sys/prctl.h>

#include <fstream>

#include "conformance/suites.hpp"
#include "io/adapters.hpp"
#include "io/spool.hpp"
#include "io/streams.hpp"
#include "pipeline/instantiate.hpp"
#include "pipeline/pipeline_stage.hpp"
#include "refrain/coder.hpp"
#include "refrain/factorizer.hpp"
#include "runtime/units.hpp"
#include "support/genomes.hpp"

namespace refrain::conformance {
namespace {

using test::operator+;

// Covers the stack, small buffers and the lag of the kernel's counters. A job reserves memory for those.
constexpr uint64_t undeclared_allowance = 2 * MiB;

uint64_t process_status_bytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field + ":")) return std::stoull(line.substr(field.size() + 1)) * KiB;
  }
  throw std::runtime_error("memory cannot be measured without " + field + " in /proc/self/status");
}

// How far `work` raises the resident size of the process, apart from the code that it pages in.
uint64_t peak_memory_of(const std::function<void()>& work) {
  // Huge pages would round each array up to 2 MiB, and freed heap would serve allocations unseen.
  const int were_disabled = prctl(PR_GET_THP_DISABLE, 0, 0, 0, 0);
  prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  // This resets VmHWM, the peak that the kernel records; see proc(5).
  File::open("/proc/self/clear_refs", O_WRONLY, "/proc/self/clear_refs").write(bytes_of("5"));
  const uint64_t before = process_status_bytes("RssAnon");
  work();
  prctl(PR_SET_THP_DISABLE, were_disabled, 0, 0, 0);
  return saturating_subtract(process_status_bytes("VmHWM"), before + process_status_bytes("RssFile"));
}

// A module whose need depends on the data may refuse its declared memory. It is then given more until
// it accepts, and must stay within each limit, also while it finds out that it has to refuse.
void expect_within(uint64_t declared, const std::string& action,
                   const std::function<void(const Context&)>& work) {
  for (uint64_t limit = declared; limit <= default_memory(); limit = std::max(2 * limit, MiB)) {
    bool refused = false;
    const uint64_t peak = peak_memory_of([&] {
      try {
        work({.memory = limit});
      } catch (const Error& error) {
        if (error.code() != ErrorCode::memory_limit) throw;
        refused = true;
      }
    });
    expect(peak <= limit + undeclared_allowance,
           action + " took " + readable_size(peak) + ", but it declared " + readable_size(declared) +
               (limit == declared ? "" : " and was given " + readable_size(limit)));
    if (!refused) return;
  }
  expect(false, action + " does not fit in the memory of this machine");
}

// Each attempt starts with an empty output.
Spool& fresh_spool(std::unique_ptr<Spool>& spool) { return *(spool = std::make_unique<Spool>(0)); }

// Output goes to temporary files, which do not count as memory of the process.
Buffer run_stage(const Term& term, Direction direction, Bytes input, uint64_t plain_size) {
  const PipelineStage stage(term, direction);
  const bool encodes = direction == Direction::encode;
  std::unique_ptr<Spool> out;
  expect_within(stage.stream().memory(direction, plain_size), encodes ? "encoding" : "decoding",
                [&](const Context& context) {
                  MemorySource in(input);
                  (stage.stream().*(encodes ? &Compressor::encode : &Compressor::decode))(
                      in, fresh_spool(out), context);
                });
  return read_range(*out, {0, out->size()});
}

void check_compressor_memory(const std::string& spec, Bytes input) {
  Buffer encoded;
  for (const Term& term : resolve_archived(test::spec_of(compress({}, {.spec = spec})))) {
    const uint64_t plain_size = input.size();
    encoded = run_stage(term, Direction::encode, input, plain_size);
    input = encoded.bytes();
    run_stage(term, Direction::decode, input, plain_size);
  }
}

void check_coder_memory(const Coder& coder, const Text& input) {
  // Coders are promised batches of thousands of values.
  std::vector<uint64_t> values(16 * KiB);
  const size_t batches = input.size() / values.size();
  std::unique_ptr<Spool> out;
  expect_within(coder.memory(Direction::encode, input.size()), "encoding", [&](const Context& /*context*/) {
    const auto encoder = coder.encoder(fresh_spool(out));
    for (size_t i = 0; i < batches; ++i) {
      const Bytes bytes = Bytes(input).subspan(i * values.size(), values.size());
      std::ranges::copy(bytes, values.begin());
      i % 2 == 0 ? encoder->write_bytes(0, bytes) : encoder->write(1, values, {});
    }
    encoder->finish();
  });
  const Buffer encoded = read_range(*out, {0, out->size()});
  Text bytes(values.size());
  expect_within(coder.memory(Direction::decode, input.size()), "decoding", [&](const Context& /*context*/) {
    MemorySource in(encoded.bytes());
    const auto decoder = coder.decoder(in);
    for (size_t i = 0; i < batches; ++i)
      i % 2 == 0 ? decoder->read_bytes(0, bytes) : decoder->read(1, values, {});
  });
}

void check_factorizer_memory(const Factorizer& factorizer, const Text& input) {
  FunctionPhraseSink out([](std::span<const Phrase> /*dropped*/) {});
  if (!factorizer.supports(Lz77Variant::standard)) return;
  expect_within(
      factorizer.memory(Direction::encode, input.size()), "factorizing",
      [&](const Context& context) { factorizer.factorize(input, Lz77Variant::standard, out, context); });
}

void check_trie_memory(const Trie& trie, const Text& input) {
  FunctionPhraseSink out([](std::span<const Phrase> /*dropped*/) {});
  expect_within(trie.memory(Direction::encode, input.size()), "factorizing", [&](const Context& context) {
    MemorySource in(input);
    trie.factorize(in, trie.supports(Scheme::lz78) ? Scheme::lz78 : Scheme::lzw, 0, out, context);
  });
}

void check_memory(const std::string& spec, Kind kind, const Text& input) {
  switch (kind) {
    case Kind::compressor: return check_compressor_memory(spec, input);
    case Kind::coder: return check_coder_memory(*make_module<Coder>(spec, kind), input);
    case Kind::factorizer: return check_factorizer_memory(*make_module<Factorizer>(spec, kind), input);
    case Kind::trie: return check_trie_memory(*make_module<Trie>(spec, kind), input);
  }
}

}  // namespace

Check memory_check(const std::string& spec, Kind kind, Effort effort) {
  // At the larger size, a single undeclared copy of the input is beyond the allowance.
  const size_t size = effort == Effort::quick ? 64 * KiB : 3 * MiB;
  return {.spec = spec, .name = "memory", .run = [=] {
            // Noise has the most phrases, and a run the deepest trees.
            on_input("noise, text and FASTA", [&] {
              check_memory(spec, kind,
                           test::random_text(size / 2, 1) + test::wordy_text(size / 4, 1) +
                               test::fasta_record("a", test::random_bases(size / 4, 1)));
            });
            on_input("a run", [&] { check_memory(spec, kind, Text(size, 'a')); });
          }};
}

}  // namespace refrain::conformance
