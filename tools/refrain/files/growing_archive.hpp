#pragma once

#include "files/output_access.hpp"
#include "refrain/refrain.hpp"

namespace refrain::cli {

/// The archive of --append. If it has to be created, it is private until finish(), since each further file
/// may narrow its permissions, and it is removed if its first addition fails or is ended by a signal.
class GrowingArchive {
 public:
  explicit GrowingArchive(std::string path) : path_(std::move(path)) {}

  /// Refuses the archive itself. Call it for each file that is read, before add().
  void add_input(const Input& input);
  void add(Source& content, const Options& options, bool same_spec);
  void finish() const;

 private:
  std::string path_;
  OutputAccess access_;
  std::optional<File> created_;
};

}  // namespace refrain::cli
