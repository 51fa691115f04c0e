#include "archive/archive.hpp"
#include "archive/archived_spec.hpp"
#include "archive/reference.hpp"
#include "archive/salvage.hpp"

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

// No content offset is known from the archive offset `gap` on.
ArchiveDescription describe_members(std::span<const container::Member> members,
                                    std::optional<uint64_t> gap = {}) {
  ArchiveDescription description;
  uint64_t offset = 0;
  for (const container::Member& member : members) {
    description.members.push_back(described(member));
    if (member.offset < gap.value_or(unlimited)) description.members.back().content_offset = offset;
    offset += member.end.content_size;
    if (offset > max_content_size) throw_corrupt("the content has an impossible size");
  }
  return description;
}

ArchiveDescription describe_file(const Archive& archive) {
  ArchiveDescription description = describe_members(archive.members(), archive.first_gap());
  const std::optional<Error>& damage = archive.unlisted();
  if (!damage) {
    if (const auto error = archive.incomplete()) description.damage = error->what();
    return description;
  }
  if (damage->code() == ErrorCode::memory_limit || archive.survey().members.empty()) throw Error(*damage);
  const std::vector<std::optional<uint64_t>> offsets = proved_offsets(archive.survey());
  for (size_t i = 0; i < offsets.size(); ++i)
    description.members.emplace_back(described(archive.survey().members[i])).content_offset = offsets[i];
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
    return describe_members(container::read_members(in, job.budget().left(), warn_of_unfinished(job)));
  });
}

}  // namespace refrain
