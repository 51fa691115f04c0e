#include "api/content_sink.hpp"
#include "api/job.hpp"
#include "api/reference.hpp"
#include "container/member_reader.hpp"
#include "core/resolve.hpp"

namespace refrain {

void decompress(Source& in, Sink& out, const Options& options) {
  guard_allocation([&] {
    Job job(options);
    WatchedSource watched_in(in, job);
    WatchedSink watched_out(out, job, options.max_output.value_or(unlimited));
    ByteReader archive(watched_in, 32 * KiB);
    ReferenceFile reference(job);
    Spec spec;
    for (bool first = true; first || !archive.at_end(); first = false) {
      container::MemberReader member(archive, first);
      spec = resolve_archived(member.header().spec);
      Pipeline pipeline(spec, Direction::decode, job.context_for(member.size_hint()), 0);
      reference.supply(pipeline, member.header().reference);
      ContentSink content(watched_out, watched_out.size());
      pipeline.run(member, content);
      content.check(member.finish());
    }
    job.finish(format_spec(spec, Versions::hidden));
  });
}

std::vector<uint8_t> decompress(Bytes archive, const Options& options) {
  MemorySource in(archive);
  // A spool, unlike a vector, can be read back while it grows.
  Spool out(unlimited);
  decompress(in, out, options);
  return guard_allocation([&] {
    std::vector<uint8_t> plain(out.size());
    out.read_at(0, plain);
    return plain;
  });
}

}  // namespace refrain
