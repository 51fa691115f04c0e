#pragma once

#include <string>
#include <vector>

#include "io/file.hpp"

namespace refrain::cli {

/// Who may do what with a file: its owner, its group and its POSIX ACL. A plain mode is an ACL of three
/// entries.
class Permissions {
 public:
  explicit Permissions(const File& file);
  /// Of a file that need not be readable. If there is none, they are private.
  explicit Permissions(const std::string& path);
  /// What the shell's `>` would have given `file` in `directory`, by its default ACL or else by the umask.
  static Permissions of_new_file(const File& file, const std::string& directory);

  [[nodiscard]] uid_t owner() const { return owner_; }
  [[nodiscard]] gid_t group() const { return group_; }
  /// These say no where the answer depends on who is in which group.
  [[nodiscard]] bool lets_read(uid_t user) const;
  [[nodiscard]] bool lets_all_read() const;

  /// The same entries, for a file of another group.
  [[nodiscard]] Permissions with_group(gid_t group) const;
  /// Whoever may read has all rights there, and the others have none.
  [[nodiscard]] Permissions readers() const;
  /// Leaves nobody but the owner a right that `limit` may deny them.
  void restrict_to(const Permissions& limit);

  /// Sets the mode and the ACL of a private file. Where the file system refuses, it gets fewer rights.
  void apply_to(const File& file) const;

  bool operator==(const Permissions&) const = default;

 private:
  /// The three bits of one digit of a mode.
  using Rights = uint16_t;
  /// As Linux stores it in an extended attribute.
  struct Entry {
    uint16_t tag = 0;
    Rights rights = 0;
    uint32_t id = UINT32_MAX;

    bool operator==(const Entry&) const = default;
  };

  explicit Permissions(const struct stat& status);
  void set_mode(mode_t mode);
  template <typename GetAttribute>
  void load_acl(GetAttribute get);

  /// `tags` is a set of bits.
  [[nodiscard]] Rights common_rights(unsigned tags) const;
  [[nodiscard]] Rights assured_rights(uint16_t tag, uint32_t id) const;
  [[nodiscard]] uint32_t id_of(const Entry& entry) const;

  uid_t owner_;
  gid_t group_;
  std::vector<Entry> entries_;
};

}  // namespace refrain::cli
