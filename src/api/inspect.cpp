#include "api/archived_spec.hpp"
#include "api/correction.hpp"
#include "api/remainder.hpp"
#include "api/salvage.hpp"
#include "container/member_index.hpp"

namespace refrain {
namespace {

uint64_t listing_memory() { return default_memory() / 2; }

MemberInfo member_info(const container::Member& member) {
  const container::Header& header = member.header;
  return {.format_version = member.version,
          .spec = resolved_spec_text(header),
          .archive_size = member.size,
          .content_size = member.end.content_size,
          .content_hash = member.end.content_hash,
          .reference = header.reference ? std::optional(to_public(*header.reference)) : std::nullopt};
}

std::vector<MemberInfo> member_infos(const std::vector<container::Member>& members) {
  std::vector<MemberInfo> infos;
  infos.reserve(members.size());
  for (const container::Member& member : members) infos.push_back(member_info(member));
  return infos;
}

MemberDescription described(const container::Member& member) {
  const container::Header& header = member.header;
  return {.info = member_info(member),
          .archive_offset = member.offset,
          .appended_to = header.addition ? header.addition->members : 0,
          .recovery = header.recovery / 1000.0,
          .has_summed_hash = header.hash_kind == container::HashKind::summed};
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

void describe_file(RandomSource& archive, Job& job, Correction& correction, ArchiveDescription& description) {
  while (true) {
    try {
      for (const container::Member& member :
           container::find_members(correction.current(), listing_memory(), correction.hooks().unfinished)) {
        description.members.push_back(described(member));
      }
      return;
    } catch (const Error& error) {
      if (!container::may_be_damage(error)) throw;
      if (&correction.current() == &archive && correction.corrected() != nullptr) continue;
      const Wreck wreck(correction.current(), job);
      if (wreck.survey().members.empty()) throw;
      for (const container::FoundMember& found : wreck.survey().members) {
        description.members.push_back(described(found));
      }
      description.damage = correction.explained(error).what();
      return;
    }
  }
}

}  // namespace

std::vector<MemberInfo> inspect(RandomSource& archive) {
  return member_infos(container::find_members(archive, listing_memory()));
}

std::vector<MemberInfo> inspect_stream(Source& archive) {
  return member_infos(container::read_members(archive, listing_memory()));
}

ArchiveDescription describe(Source& archive, const Warn& warn) {
  return guard_allocation([&] {
    Job job({.threads = 1});
    RemainingSource remaining(archive);
    RandomSource* const whole = whole_of(remaining);
    Correction correction(whole, job, warn);
    ArchiveDescription description;
    if (whole != nullptr) {
      describe_file(*whole, job, correction, description);
      return description;
    }
    for (const container::Member& member :
         container::read_members(remaining, listing_memory(), correction.hooks())) {
      description.members.push_back(described(member));
    }
    return description;
  });
}

}  // namespace refrain
