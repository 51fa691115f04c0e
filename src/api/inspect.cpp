#include "api/reference.hpp"
#include "container/member_index.hpp"
#include "container/member_reader.hpp"

namespace refrain {
namespace {

MemberInfo member_info(const container::Header& header, const container::End& end) {
  return {.format_version = container::format_version,
          .spec = header.spec,
          .archive_size = end.member_size,
          .content_size = end.content_size,
          .content_hash = end.content_hash,
          .reference = header.reference ? std::optional(to_public(*header.reference)) : std::nullopt};
}

}  // namespace

std::vector<MemberInfo> inspect(RandomSource& archive) {
  std::vector<MemberInfo> members;
  for (const container::Member& member : container::find_members(archive, default_memory() / 2)) {
    members.push_back(member_info(member.header, member.end));
  }
  return members;
}

std::vector<MemberInfo> inspect_stream(Source& archive) {
  std::vector<MemberInfo> members;
  ByteReader in(archive);
  while (members.empty() || !in.at_end()) {
    container::MemberReader member(in, members.empty());
    const container::End end = member.finish();
    members.push_back(member_info(member.header(), end));
  }
  return members;
}

}  // namespace refrain
