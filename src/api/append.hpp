#pragma once

#include <memory>
#include <string>

#include "io/file.hpp"
#include "refrain/refrain.hpp"

namespace refrain {

/// An archive that is a file, locked against other appends. If there is none, it is created with `mode`, and
/// removed again unless something is added.
class LockedArchive {
 public:
  LockedArchive(std::string path, unsigned mode, const Warn& warn);
  LockedArchive(const LockedArchive&) = delete;
  LockedArchive& operator=(const LockedArchive&) = delete;
  ~LockedArchive();

  [[nodiscard]] const File& file() const { return *file_; }
  [[nodiscard]] bool was_created() const { return created_; }
  /// Whether it was created and still holds nothing. Another append may have got the lock first.
  [[nodiscard]] bool is_provisional() const { return provisional_; }

  /// The addition is on the disk on return. See AppendOptions for `same_spec`.
  void append(Source& in, const Options& options, bool same_spec);

 private:
  void open_or_create(unsigned mode);
  void lock(const Warn& warn) const;

  std::string path_;
  std::unique_ptr<File> file_;
  bool created_ = false;
  bool provisional_ = false;
};

}  // namespace refrain
