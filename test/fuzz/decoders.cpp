// The input is three 16-bit numbers (which pipeline, the size of the content, where a range starts)
// and a payload. It is wrapped in valid records, so all of it reaches the decoders.
#include <algorithm>

#include "conformance/checks.hpp"
#include "container/member_index.hpp"
#include "container/member_writer.hpp"
#include "fuzz/targets.hpp"
#include "io/streams.hpp"
#include "pipeline/resolve.hpp"
#include "support/samples.hpp"
#include "support/shaped_texts.hpp"

namespace refrain::fuzz {
namespace {

constexpr size_t decoder_prefix_size = 3 * sizeof(uint16_t);

// Every decoder in the registry, and what only combinations reach.
std::vector<Options> encodings(RandomSource& reference) {
  std::vector<Options> all;
  for (const Module& module : modules()) {
    if (!is_decoded(module.kind)) continue;
    for (const std::string& spec : conformance::pipelines_with(module)) all.push_back({.spec = spec});
  }
  for (const char* const spec :
       {"lz77(sst,bit,variant=reversed)", "lz77(sst,bit,variant=reversed_overlapping)",
        "lz77(sst,bit,variant=non_overlapping)", "lz77(sa,vbyte,variant=classic)",
        "pick(x86:lz78,noop:lzma,block=1K)", "longrange(x86:lz77,vbyte,block=1K)",
        "fasta(block=1K):longrange(noop,vbyte,dna=true,window=16)"}) {
    all.push_back({.spec = spec});
  }
  for (int level = min_level; level <= max_level; ++level) all.push_back({.spec = level_spec(level)});
  all.push_back({.spec = "longrange(noop,vbyte,window=8,min_copy=8)", .reference = &reference});
  all.push_back({.reference = &reference});
  all.push_back({.spec = "longrange(noop,vbyte,filters=all)"});
  all.push_back({.spec = "longrange(noop,vbyte,filters=all)", .reference = &reference});
  return all;
}

struct Seeded {
  std::vector<container::Header> headers;
  std::vector<Text> inputs;
};

Seeded encode_samples() {
  Seeded seeded;
  MemorySource reference(reference_text());
  const auto add = [&](const Text& plain, const Options& options) {
    const Text archive = compress(plain, options);
    MemorySource source(archive);
    seeded.headers.push_back(container::find_members(source).front().header);
    Text& input = seeded.inputs.emplace_back(decoder_prefix_size);
    store(input, 0, static_cast<uint16_t>(seeded.headers.size() - 1));
    store(input, 2, static_cast<uint16_t>(plain.size()));
    store(input, 4, static_cast<uint16_t>(plain.size() / 2));
    std::ranges::copy(test::payload_of(archive), std::back_inserter(input));
  };
  for (const Options& options : encodings(reference)) {
    for (const test::NamedText& sample : test::sample_texts()) add(sample.text, options);
  }
  // None of the samples is wrapped.
  for (const char* const line_break : {"\n", "\r\n"})
    add(test::wrapped_prose(3000, 1, line_break), {.spec = "unwrap(noop)"});
  return seeded;
}

const Seeded& seeded() {
  static const Seeded once = encode_samples();
  return once;
}

void run_decoders(Bytes input) {
  if (input.size() < decoder_prefix_size) return;
  const container::Header& header = seeded().headers[load<uint16_t>(input, 0) % seeded().headers.size()];
  const auto wrapped = [&](uint64_t content_size) {
    Text archive;
    VectorSink out(archive);
    container::MemberWriter writer(out, header);
    writer.write(input.subspan(decoder_prefix_size));
    writer.finish(content_size, 0);
    return archive;
  };
  MemorySource reference(reference_text());
  Options options = decoding_limits();
  options.reference = &reference;

  // The content's checksum is always wrong. If nothing else is, the decoders have accepted the payload.
  Text content;
  bool complete = false;
  accepts([&] {
    const Text archive = wrapped(0);
    MemorySource in(archive);
    VectorSink out(content);
    try {
      decompress(in, out, options);
    } catch (const Error& error) {
      complete = std::string_view(error.what()).ends_with("does not match its checksum");
      throw;
    }
  });

  const Text archive = wrapped(complete ? content.size() : load<uint16_t>(input, 2));
  MemorySource source(archive);
  accepts([&] {
    Reader reader(source, options);
    const uint64_t offset = load<uint16_t>(input, 4) % (reader.size() + 1);
    Text range(700);
    range.resize(reader.read(offset, range));
    require(!complete || std::ranges::equal(range, Bytes(content).subspan(offset, range.size())),
            "a range differs from the content, with " + header.spec);
  });
}

}  // namespace

Target decoders_target() {
  return {.run = run_decoders, .seeds = [] { return seeded().inputs; }};
}

}  // namespace refrain::fuzz
