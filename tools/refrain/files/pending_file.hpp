#pragma once

#include <string>

#include "io/file.hpp"

namespace refrain::cli {

[[noreturn]] void throw_exists(const std::string& path);

/// A private temporary file beside its target. Unless it is put in place, it is removed, also by a signal.
class PendingFile {
 public:
  explicit PendingFile(std::string target);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  /// Open for reading and writing.
  [[nodiscard]] const File& file() const { return file_; }
  /// By which other processes can open it, until it is put in place.
  [[nodiscard]] const std::string& path() const { return path_; }

  /// Gives it the permissions that the umask leaves for a new file.
  void take_default_mode() const;
  /// Gives it the owner, permissions and times of `original`, as far as the file system allows.
  void take_attributes(const struct stat& original) const;

  /// Closes and renames it. With `durable`, the content and the new name are then on the disk.
  void put_in_place(bool replace, bool durable);

 private:
  File create();
  void rename_to_target(bool replace) const;

  std::string target_;
  std::string directory_;
  /// Empty once it is in place.
  std::string path_;
  File file_;
};

}  // namespace refrain::cli
