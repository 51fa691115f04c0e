#include "files/permissions.hpp"

#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/xattr.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>

namespace refrain::cli {
namespace {

constexpr const char* access_acl = "system.posix_acl_access";
constexpr const char* default_acl = "system.posix_acl_default";
constexpr uint32_t acl_version = POSIX_ACL_XATTR_VERSION;
static_assert(std::endian::native == std::endian::little, "the attributes are little-endian");

constexpr uint16_t all_rights = ACL_READ | ACL_WRITE | ACL_EXECUTE;
constexpr unsigned group_tags = ACL_GROUP_OBJ | ACL_GROUP;
// The entries whose rights the mask limits.
constexpr unsigned masked_tags = ACL_USER | group_tags;

struct stat status_of(const std::string& path) {
  struct stat status{};
  stat(path.c_str(), &status);
  return status;
}

}  // namespace

Permissions::Permissions(const struct stat& status) : owner_(status.st_uid), group_(status.st_gid) {
  set_mode(status.st_mode);
}

void Permissions::set_mode(mode_t mode) {
  const auto digit = [&](int shift) { return static_cast<Rights>((mode >> shift) & all_rights); };
  entries_ = {{.tag = ACL_USER_OBJ, .rights = digit(6)},
              {.tag = ACL_GROUP_OBJ, .rights = digit(3)},
              {.tag = ACL_OTHER, .rights = digit(0)}};
}

template <typename GetAttribute>
void Permissions::load_acl(GetAttribute get) {
  const ssize_t size = get(nullptr, 0);
  if (size == 0 || (size < 0 && (errno == ENODATA || errno == ENOTSUP))) return;
  std::vector<uint8_t> stored(static_cast<size_t>(std::max<ssize_t>(size, 0)));
  if (stored.size() < sizeof(acl_version) + (3 * sizeof(Entry)) ||
      get(stored.data(), stored.size()) != size) {
    // An ACL that cannot be read may shut out anyone.
    set_mode(0600);
    return;
  }
  entries_.resize((stored.size() - sizeof(acl_version)) / sizeof(Entry));
  std::memcpy(entries_.data(), &stored[sizeof(acl_version)], entries_.size() * sizeof(Entry));
}

Permissions::Permissions(const File& file) : Permissions(file.status()) {
  load_acl([&](void* out, size_t size) { return fgetxattr(file.descriptor(), access_acl, out, size); });
}

Permissions::Permissions(const std::string& path) : Permissions(status_of(path)) {
  load_acl([&](void* out, size_t size) { return getxattr(path.c_str(), access_acl, out, size); });
}

Permissions Permissions::of_new_file(const File& file, const std::string& directory) {
  Permissions result(file.status());
  const mode_t mask = umask(0077);
  umask(mask);
  result.set_mode(~mask);
  result.load_acl(
      [&](void* out, size_t size) { return getxattr(directory.c_str(), default_acl, out, size); });
  const bool has_mask = std::ranges::count(result.entries_, ACL_MASK, &Entry::tag) > 0;
  for (Entry& entry : result.entries_) {
    if (!has_mask || (entry.tag & masked_tags) == 0) entry.rights &= ACL_READ | ACL_WRITE;
  }
  return result;
}

uint32_t Permissions::id_of(const Entry& entry) const {
  return entry.tag == ACL_GROUP_OBJ ? group_ : entry.id;
}

Permissions::Rights Permissions::common_rights(unsigned tags) const {
  Rights common = all_rights;
  for (const Entry& entry : entries_) {
    if ((entry.tag & tags) != 0) common &= entry.rights;
  }
  return common;
}

// The rights that everyone has here who would match such an entry of another file.
Permissions::Rights Permissions::assured_rights(uint16_t tag, uint32_t id) const {
  const bool is_user = tag == ACL_USER;
  // An owner can change the mode.
  if (is_user && id == owner_) return all_rights;
  // A user's own entry comes before those of the groups, and any user may be in any group.
  const Rights bound = common_rights(is_user ? ACL_MASK : ACL_MASK | ACL_USER);
  for (const Entry& entry : entries_) {
    const bool same_kind = is_user ? entry.tag == ACL_USER : (entry.tag & group_tags) != 0;
    if (tag != ACL_OTHER && same_kind && id_of(entry) == id) return bound & entry.rights;
  }
  return bound & common_rights(group_tags | ACL_OTHER);
}

bool Permissions::lets_read(uid_t user) const { return (assured_rights(ACL_USER, user) & ACL_READ) != 0; }

bool Permissions::lets_all_read() const { return (assured_rights(ACL_OTHER, 0) & ACL_READ) != 0; }

Permissions Permissions::with_group(gid_t group) const {
  Permissions result = *this;
  result.group_ = group;
  return result;
}

Permissions Permissions::readers() const {
  Permissions result = *this;
  for (Entry& entry : result.entries_) entry.rights = (entry.rights & ACL_READ) != 0 ? all_rights : 0;
  return result;
}

void Permissions::restrict_to(const Permissions& limit) {
  // The mask comes after the entries that it limits. A mode shows it, so it should not promise more.
  Rights any = 0;
  for (Entry& entry : entries_) {
    if (entry.tag == ACL_USER_OBJ) continue;
    const Rights allowed = entry.tag == ACL_MASK ? any : limit.assured_rights(entry.tag, id_of(entry));
    entry.rights &= allowed;
    any |= allowed;
  }
}

void Permissions::apply_to(const File& file) const {
  const int descriptor = file.descriptor();
  const auto mode_of = [](const Permissions& from) {
    return static_cast<mode_t>((from.common_rights(ACL_USER_OBJ) << 6) |
                               (from.common_rights(ACL_GROUP_OBJ) << 3) | from.common_rights(ACL_OTHER));
  };
  Permissions plain = *this;
  plain.set_mode(mode_of(*this));
  if (plain != *this) {
    std::vector<uint8_t> stored(sizeof(acl_version) + (entries_.size() * sizeof(Entry)));
    std::memcpy(stored.data(), &acl_version, sizeof(acl_version));
    std::memcpy(&stored[sizeof(acl_version)], entries_.data(), entries_.size() * sizeof(Entry));
    if (fsetxattr(descriptor, access_acl, stored.data(), stored.size(), 0) == 0) return;
    plain.restrict_to(*this);
  }
  // A wider mode would bring to life the entries that the file has inherited from its directory.
  if (fgetxattr(descriptor, access_acl, nullptr, 0) > 0 && fremovexattr(descriptor, access_acl) != 0) return;
  fchmod(descriptor, mode_of(plain));
}

}  // namespace refrain::cli
