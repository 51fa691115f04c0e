#pragma once

#include <functional>
#include <string>

#include "io/file.hpp"

namespace refrain::cli {

[[noreturn]] void throw_exists(const std::string& path);
/// Whether a file name is that of a PendingFile.
bool is_pending_name(std::string_view name);

/// A private temporary file beside its target. Unless it is put in place, it is removed, also by a signal.
/// Where files are known not to be renamable, a target that does not exist yet is itself that file.
class PendingFile {
 public:
  explicit PendingFile(std::string target);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  [[nodiscard]] const File& file() const { return file_; }
  /// Whether file() can be read while it is written, which object stores do not allow.
  [[nodiscard]] bool is_readable() const { return can_rename_; }
  /// By which other processes can open it, until it is put in place.
  [[nodiscard]] const std::string& path() const { return path_; }
  void close() { file_.close(); }
  /// Opens it again after close().
  void reopen();

  struct Placing {
    bool replace = false;
    /// Whether to wait until the content and the new name are on the disk.
    bool durable = false;
    /// Whether a copy may have holes.
    bool sparse = false;
    /// Sets the permissions and the like of the finished file.
    std::function<void(const File&)> grant;
  };
  /// Closes and renames it, or copies it if the file system cannot rename.
  void put_in_place(const Placing& how);

 private:
  /// Creates the target itself.
  PendingFile(std::string target, bool replace);

  File create();
  File create_target(bool replace);
  [[nodiscard]] bool rename_to_target(bool replace) const;
  void copy_to_target(const Placing& how) const;

  std::string target_;
  std::string directory_;
  bool can_rename_ = false;
  /// Empty once it is in place.
  std::string path_;
  File file_;
};

}  // namespace refrain::cli
