// Compressing, and the specs for it.
#include "archive/writer.hpp"
#include "pipeline/resolve.hpp"

namespace refrain {

void compress(Source& in, Sink& out, const Options& options) {
  guard_allocation([&] { Writer(options).write(in, out); });
}

std::vector<uint8_t> compress(Bytes plain, const Options& options) {
  std::vector<uint8_t> archive;
  MemorySource in(plain);
  VectorSink out(archive);
  compress(in, out, options);
  return archive;
}

void append(RandomSource& archive, Source& in, Sink& out, const Options& options, const AppendOptions& how) {
  guard_allocation([&] { Writer(options, &archive).write(in, out, how.same_spec); });
}

std::string resolve_spec(std::string_view spec) {
  const Spec resolved = resolve(spec);
  check_combinations(resolved);
  return format_spec(resolved, Versions::hidden);
}

}  // namespace refrain
