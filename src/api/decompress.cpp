#include "api/decompress.hpp"

#include "api/archived_spec.hpp"
#include "api/content_sink.hpp"
#include "api/reference.hpp"
#include "api/remainder.hpp"
#include "api/stored_members.hpp"
#include "container/member_index.hpp"

namespace refrain {
namespace {

// None if the archive is a pipe or they cannot be listed. Reading it in order then finds what is wrong.
std::vector<container::Member> listed_members(Source& in, uint64_t memory) {
  RandomSource* const whole = whole_of(in);
  if (whole == nullptr) return {};
  try {
    return container::find_members(*whole, memory);
  } catch (const Error& error) {
    if (!container::may_be_damage(error) && error.code() != ErrorCode::memory_limit) throw;
    return {};
  }
}

}  // namespace

void decompress_members(Source& in, Sink& out, const Options& options, const Warn& warn,
                        const std::function<void()>& member_ended) {
  guard_allocation([&] {
    Job job(options);
    RemainingSource remaining_in(in);
    RemainingSink remaining_out(out);
    WatchedSource watched_in(remaining_in, job);
    WatchedSink watched_out(remaining_out, job, options.max_output.value_or(unlimited));
    Correction correction(whole_of(watched_in), job, warn);
    container::ArchiveReader archive(watched_in, correction.hooks(),
                                     member_ended ? 0 : container::Window::default_read_ahead);
    ReferenceFile reference(job);
    Spec spec;
    // A sixteenth is enough for thousands of members, and leaves the rest to the pipelines.
    const uint64_t list_memory = job.context().memory / 16;
    const std::vector<container::Member> members = listed_members(watched_in, list_memory);
    const bool may_have_additions =
        members.empty() || std::ranges::any_of(members, reach_of, &container::Member::header);
    Lineage lineage;
    try {
      for (size_t number = 0; archive.next_member(); ++number) {
        Surroundings surroundings =
            surroundings_among(members, correction, number, archive.header(), list_memory);
        if (members.empty()) {
          surroundings.stored = nullptr;
        } else if (number >= members.size() || members[number].header != archive.header()) {
          throw_corrupt("its members differ when they are read from its start and from its end");
        }
        surroundings.lineage = may_have_additions ? &lineage : nullptr;
        spec = archived_spec(archive.header());
        const Context context = job.context_for(archive.size_hint());
        Pipeline pipeline(spec, Direction::decode, context, 0);
        reference.supply(pipeline, archive.header().reference);
        pipeline.set_surroundings(surroundings, watched_out.replay(), watched_out.size());
        ContentSink content(watched_out, watched_out.size(), archive.header().hash_kind, context);
        pipeline.run(archive, content);
        content.check(archive.finish().end);
        if (member_ended) member_ended();
      }
    } catch (const Error& error) {
      if (!is_bad_archive(error)) throw;
      throw correction.explained(error, watched_out.size());
    }
    job.finish(format_spec(spec, Versions::hidden));
  });
}

void decompress(Source& in, Sink& out, const Options& options, const Warn& warn) {
  decompress_members(in, out, options, warn, {});
}

void decompress(Source& in, Sink& out, const Options& options) { decompress(in, out, options, {}); }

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
