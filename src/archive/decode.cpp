#include "archive/decode.hpp"

#include <algorithm>

#include "archive/archived_spec.hpp"
#include "archive/content_sink.hpp"
#include "runtime/parallel.hpp"

namespace refrain {
namespace {

bool has_additions(std::span<const container::Member> members) {
  return std::ranges::any_of(members, reach_of, &container::Member::header);
}

void decode_members(container::ArchiveReader& reader, const Archive* listed, WatchedSink& out, Job& job,
                    const std::function<void()>& member_ended) {
  ReferenceFile reference(job);
  CarriedStates carried;
  const bool carries = listed == nullptr || has_additions(listed->members());
  std::optional<container::Header> last;
  for (size_t number = 0; reader.next_member(); ++number) {
    const container::Header& header = last.emplace(reader.header());
    if (listed != nullptr &&
        (number >= listed->members().size() || listed->members()[number].header != header))
      throw_corrupt("its members differ when they are read from its start and from its end");
    const Context context = job.context(reader.size_hint());
    ContentSink content(out, out.size(), header.hash_kind, context);
    MemberContext member = listed != nullptr ? listed->context_of(number, header)
                                             : MemberContext{.number = number, .reach = reach_of(header)};
    member.plain = content.written();
    member_pipeline(header, std::move(member), reference, context, carries ? &carried : nullptr)
        .run(reader, content);
    content.check(reader.finish().end);
    if (member_ended) member_ended();
  }
  if (last && job.options().statistics != nullptr)
    job.finish(format_spec(archived_spec(*last), Versions::hidden));
}

}  // namespace

Pipeline member_pipeline(const container::Header& header, MemberContext member, ReferenceFile& reference,
                         const Context& context, CarriedStates* carried) {
  Pipeline pipeline(archived_spec(header), Direction::decode, context, 0);
  reference.supply(pipeline, header.reference);
  pipeline.set_member(std::move(member), carried);
  return pipeline;
}

void decode_archive(Source& in, const Archive* archive, Sink& out, Job& job,
                    const std::function<void()>& member_ended) {
  WatchedSink watched(out, job, job.options().max_output);
  auto reader = read_in_order(in, archive, job, member_ended ? 0 : container::Window::default_read_ahead);
  // If the members cannot be listed, reading them in order gets as far as it can, and finds what is wrong.
  const Archive* const listed = archive != nullptr && !archive->unlisted() ? archive : nullptr;
  try {
    with_threads(job.context(), [&] { decode_members(reader, listed, watched, job, member_ended); });
  } catch (const Error& error) {
    if (!container::is_bad_archive(error)) throw;
    throw explained(error, archive != nullptr ? &archive->file() : nullptr, watched.size());
  }
}

Condition decode_source(Source& in, Sink& out, const Options& options,
                        const std::function<void()>& member_ended) {
  return guard_allocation([&] {
    Job job(options);
    WatchedSource watched(in, job);
    std::optional<Archive> archive;
    if (RandomSource* const file = watched.as_file()) archive.emplace(*file, job);
    decode_archive(watched, archive ? &*archive : nullptr, out, job, member_ended);
    if (!archive || !archive->file().is_corrected()) return Condition::sound;
    if (const auto error = archive->incomplete()) throw IncompleteError(*error);
    return Condition::correctable;
  });
}

size_t first_source_of(const Archive& archive, Extent range) {
  size_t first = archive.member_at(range.offset);
  for (size_t number = archive.member_at(range.end() - 1) + 1; number-- > first;)
    first = std::min(first, number - reach_of(archive.members()[number].header));
  return first;
}

void decode_range(const Archive& archive, Extent range, ReferenceFile& reference, const Context& context,
                  Sink& out) {
  const size_t first = first_source_of(archive, range);
  const size_t last = archive.member_at(range.end() - 1);
  // A member that is decoded to its end has its checksum checked.
  RangeSink wanted(range, range.end() < archive.start_of(last + 1), out);
  wanted.skip(archive.start_of(first));
  const bool is_one_stage = archived_spec(archive.members()[last].header).size() == 1;
  CarriedStates carried;
  CarriedStates* const carries =
      has_additions(archive.members().first(last + 1).subspan(first)) ? &carried : nullptr;
  for (size_t number = first; number <= last; ++number) {
    const container::Member& member = archive.members()[number];
    MemberContext place = archive.context_of(number, member.header);
    place.first = first;
    place.end = last + 1;
    if (is_one_stage) place.wanted = range.end() - archive.start_of(last);
    const std::shared_ptr<RandomSource> payload = archive.stored(number).payload;
    Slice in(*payload);
    if (archive.start_of(number + 1) <= range.offset) {
      // Only copies need this member, and so only its last stage.
      NullSink nowhere;
      if (const std::optional<Spec> stage = source_stage(member.header))
        member_pipeline({.spec = format_spec(*stage, Versions::shown)}, place, reference, context, carries)
            .run(in, nowhere);
      wanted.skip(member.end.content_size);
      continue;
    }
    ContentSink content(wanted, 0, member.header.hash_kind, context, member.end.content_size);
    try {
      member_pipeline(member.header, place, reference, context, carries).run(in, content);
    } catch (const RangeSink::Complete&) {
      if (wanted.has_stopped()) return;
      throw;
    }
    content.check(member.end);
  }
}

}  // namespace refrain
