#include "api/c/common.hpp"
#include "io/bytes.hpp"

using namespace refrain;
using namespace refrain::c_api;

namespace {

refrain_member member_in_c(const MemberDescription& member) {
  const MemberInfo& info = member.info;
  return {.format_version = info.format_version,
          .spec = info.spec.c_str(),
          .archive_offset = member.archive_offset,
          .archive_size = info.archive_size,
          .has_end = member.has_end ? 1 : 0,
          .content_size = info.content_size,
          .content_hash = info.content_hash,
          .has_summed_hash = member.has_summed_hash ? 1 : 0,
          .reference_hash = info.reference ? info.reference->hash.c_str() : nullptr,
          .reference_size = info.reference ? info.reference->size : 0,
          .appended_to = member.appended_to,
          .recovery = member.recovery};
}

// Owns what its base points to.
class OwningInfo : public refrain_info {
 public:
  explicit OwningInfo(Source& archive) : refrain_info{}, description_(describe(archive)) {
    for (const MemberDescription& member : description_.members) {
      members_.push_back(member_in_c(member));
      content_size += std::min(member.info.content_size, unlimited - content_size);
    }
    for (const refrain_member& member : members_) pointers_.push_back(&member);
    member_count = pointers_.size();
    members = pointers_.data();
    damage = description_.damage.empty() ? nullptr : description_.damage.c_str();
  }

 private:
  ArchiveDescription description_;
  std::vector<refrain_member> members_;
  std::vector<const refrain_member*> pointers_;
};

}  // namespace

refrain_status refrain_info_of_file(const char* path, const refrain_info** info) {
  return guarded([&] {
    *given(info) = nullptr;
    *info = new OwningInfo(*open_source(given(path)));
  });
}

refrain_status refrain_info_of_memory(const uint8_t* archive, size_t size, const refrain_info** info) {
  return guarded([&] {
    *given(info) = nullptr;
    MemorySource source(given(archive, size));
    *info = new OwningInfo(source);
  });
}

void refrain_info_free(const refrain_info* info) { delete static_cast<const OwningInfo*>(info); }
