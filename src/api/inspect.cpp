#include "archive/archive.hpp"
#include "archive/archived_spec.hpp"
#include "archive/reference.hpp"

namespace refrain {
namespace {

uint64_t listing_memory() { return default_memory() / 2; }

MemberDescription described(const container::Member& member) {
  const container::Header& header = member.header;
  return {
      .info = {.format_version = member.version,
               .spec = resolved_spec_text(header),
               .archive_size = member.size,
               .content_size = member.end.content_size,
               .content_hash = member.end.content_hash,
               .reference = header.reference ? std::optional(to_public(*header.reference)) : std::nullopt},
      .archive_offset = member.offset,
      .appended_to = header.addition ? header.addition->members : 0,
      .recovery = header.recovery / 1000.0,
      .has_summed_hash = header.hash_kind == container::HashKind::summed};
}

std::vector<MemberInfo> member_infos(const std::vector<container::Member>& members) {
  std::vector<MemberInfo> infos;
  infos.reserve(members.size());
  for (const container::Member& member : members) infos.push_back(described(member).info);
  return infos;
}

MemberDescription described(const container::FoundMember& found) {
  MemberDescription description =
      described(container::Member{.version = found.version,
                                  .header = found.header.value_or(container::Header()),
                                  .end = found.end.value_or(container::End()),
                                  .offset = found.begin,
                                  .size = found.reached - found.begin});
  if (!found.header) description.info.spec.clear();
  description.has_end = found.end.has_value();
  return description;
}

ArchiveDescription describe_file(const Archive& archive) {
  ArchiveDescription description;
  for (const container::Member& member : archive.members()) description.members.push_back(described(member));
  const std::optional<Error>& damage = archive.unlisted();
  if (!damage) return description;
  if (damage->code() == ErrorCode::memory_limit || archive.survey().members.empty()) throw Error(*damage);
  for (const container::FoundMember& found : archive.survey().members)
    description.members.push_back(described(found));
  description.damage = explained(*damage, &archive.file()).what();
  return description;
}

}  // namespace

std::vector<MemberInfo> inspect(RandomSource& archive) {
  return member_infos(container::find_members(archive, listing_memory()));
}

std::vector<MemberInfo> inspect_stream(Source& archive) {
  return member_infos(container::read_members(archive, listing_memory()));
}

ArchiveDescription describe(Source& archive, const Options& options) {
  return guard_allocation([&] {
    Job job(options);
    WatchedSource in(archive, job);
    if (RandomSource* const file = in.as_file()) return describe_file(Archive(*file, job));
    ArchiveDescription description;
    for (const container::Member& member :
         container::read_members(in, job.budget().left(), warn_of_unfinished(job)))
      description.members.push_back(described(member));
    return description;
  });
}

}  // namespace refrain
