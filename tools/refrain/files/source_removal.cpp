#include "files/source_removal.hpp"

#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>

#include "io/streams.hpp"
#include "reports/messages.hpp"

namespace refrain::cli {
namespace {

// What no output takes over, and so would be lost. Null if there is nothing.
const char* special_attribute(const File& file) {
  const mode_t mode = file.status().st_mode;
  if ((mode & S_ISUID) != 0) return "its set-user-ID bit";
  if ((mode & S_ISGID) != 0) return "its set-group-ID bit";
  if ((mode & S_ISVTX) != 0) return "its sticky bit";
  return fgetxattr(file.descriptor(), "security.capability", nullptr, 0) > 0 ? "its capabilities" : nullptr;
}

}  // namespace

bool may_remove(const Input& input, bool output_stays) {
  if (input.path() == standard_stream) return false;
  struct stat named{};
  if (!output_stays || !input.is_regular_file() ||
      (lstat(input.path().c_str(), &named) == 0 && S_ISLNK(named.st_mode))) {
    warn(input.name() + ": kept, since --rm needs a regular file as both input and output");
    return false;
  }
  const char* const special = special_attribute(input.file());
  if (special != nullptr) warn(input.name() + ": kept, since " + special + " would be lost");
  return special == nullptr;
}

Hash128 present_hash(const Input& input) {
  // A new source has a position of its own, and looks for the holes again.
  FileSource content(File::open(input.path(), O_RDONLY | O_NONBLOCK, ""));
  Hasher hasher;
  copy_all(content, hasher);
  return hasher.digest128();
}

void remove_source(Input& input, const Hash128& hash) {
  const auto expect_same_file = [&] {
    if (struct stat now{}; lstat(input.path().c_str(), &now) != 0 || !is_same_file(now, input.status()))
      throw Error(ErrorCode::io, "not removed, since it was moved or replaced while it was being read");
  };
  if (input.file().status().st_size > input.status().st_size) {
    warn(input.name() + ": kept, since it has grown");
    return;
  }
  expect_same_file();
  // A write through a shared mapping need change neither the size nor the time.
  if (present_hash(input) != hash) throw_changed("not removed, since the file");
  input.source().expect_unchanged();
  expect_same_file();
  if (unlink(input.path().c_str()) != 0) {
    const int number = errno;
    throw SystemError("cannot remove", number);
  }
  log_verbose(input.name() + ": removed");
}

}  // namespace refrain::cli
