#include "support/damage.hpp"

#include "container/records.hpp"
#include "io/streams.hpp"

namespace refrain::test {

Text part_of(const Text& bytes, size_t begin, size_t end) {
  const Bytes part = Bytes(bytes).first(std::min(end, bytes.size())).subspan(std::min(begin, bytes.size()));
  return {part.begin(), part.end()};
}

Text flipped(Text bytes, size_t at, unsigned bit) {
  bytes.at(at) ^= static_cast<uint8_t>(1U << (bit % 8));
  return bytes;
}

Text replaced(const Text& bytes, size_t at, size_t count, const Text& replacement) {
  return part_of(bytes, 0, at) + replacement + part_of(bytes, at + count);
}

std::vector<size_t> record_starts(const Text& archive) {
  std::vector<size_t> starts{container::signature.size()};
  while (starts.back() < archive.size()) {
    starts.push_back(starts.back() + container::claimed_size(Bytes(archive).subspan(starts.back())));
  }
  return starts;
}

Text padded(const Text& archive) { return archive + Text(512 - (archive.size() % 512), 0); }

Text with_recovery(const Text& plain, double share, Options options) {
  options.recovery = share;
  return compress(plain, options);
}

Text appended(const Text& archive, const Text& plain, const Options& options, const AppendOptions& how) {
  MemorySource existing(archive);
  MemorySource in(plain);
  Text longer = archive;
  VectorSink out(longer);
  append(existing, in, out, options, how);
  return longer;
}

Text repaired(const Text& archive) {
  MemorySource in(archive);
  Text sound;
  VectorSink out(sound);
  repair(in, out);
  return sound;
}

Text extracted(const Text& archive, uint64_t offset, uint64_t length) {
  MemorySource source(archive);
  Text content;
  VectorSink out(content);
  Reader(source).extract(offset, length, out);
  return content;
}

Text decoded_until_failure(const Text& archive, unsigned threads) {
  PipeSource in(archive);
  Text content;
  VectorSink out(content);
  error_of([&] { decompress(in, out, {.threads = threads}); });
  return content;
}

Salvaged::Salvaged(const Text& archive) {
  MemorySource in(archive);
  VectorSink out(content);
  sound =
      salvage(in, out, {.warn = [&](const std::string& text) { warnings += text + "\n"; }},
              [&](uint64_t offset, uint64_t length) {
                length == 0 ? unknown.push_back(offset) : lost.push_back({.offset = offset, .size = length});
              });
}

bool Salvaged::is_true_to(const Text& plain) const {
  Text expected = part_of(plain, 0, content.size());
  for (const Extent& range : lost) {
    if (range.end() > expected.size()) return false;
    std::ranges::fill(MutableBytes(expected).subspan(range.offset, range.size), 0);
  }
  return content == expected;
}

size_t Salvaged::kept() const {
  size_t count = content.size();
  for (const Extent& range : lost) count -= range.size;
  return count;
}

}  // namespace refrain::test
