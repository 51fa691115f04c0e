#include "files/pending_file.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <map>

#include "files/sparse_writer.hpp"
#include "io/directory.hpp"
#include "io/streams.hpp"
#include "process/signals.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

// Not made from the target's name, which may already be as long as a name can be.
constexpr std::string_view pending_pattern = ".refrain-XXXXXX";

[[noreturn]] void throw_cannot_create(const std::string& target) {
  const int number = errno;
  throw SystemError("cannot create " + printable(target), number);
}

// File systems disagree on how to say it.
bool means_no_rename(int number) {
  return number == ENOSYS || number == EOPNOTSUPP || number == EPERM || number == EACCES || number == EXDEV ||
         number == EINVAL;
}

bool try_renaming(const std::string& directory) {
  const SignalGuard guard;
  std::string from = directory + std::string(pending_pattern);
  const int descriptor = mkostemp(from.data(), O_CLOEXEC);
  if (descriptor < 0) return true;
  close(descriptor);
  const std::string to = from + "~";
  const int number = std::rename(from.c_str(), to.c_str()) == 0 ? 0 : errno;
  unlink((number == 0 ? to : from).c_str());
  return !means_no_rename(number);
}

// Object stores are mounted through FUSE, so only that is worth a trial. Any other file system that cannot
// rename is noticed at the end, at the cost of a copy.
bool can_rename_in(const std::string& directory) {
  struct statfs system{};
  struct stat status{};
  if (statfs(directory.c_str(), &system) != 0 || system.f_type != FUSE_SUPER_MAGIC ||
      stat(directory.c_str(), &status) != 0)
    return true;
  static std::map<dev_t, bool> known;
  if (!known.contains(status.st_dev)) known[status.st_dev] = try_renaming(directory);
  return known[status.st_dev];
}

}  // namespace

bool is_pending_name(std::string_view name) {
  return name.size() == pending_pattern.size() &&
         name.starts_with(pending_pattern.substr(0, pending_pattern.find('X')));
}

void throw_exists(const std::string& path) {
  throw Error(ErrorCode::io, printable(path) + " already exists; use -f to replace it");
}

PendingFile::PendingFile(std::string target)
    : target_(std::move(target)),
      directory_(directory_of(target_)),
      can_rename_(can_rename_in(directory_)),
      file_(create()) {}

PendingFile::PendingFile(std::string target, bool replace)
    : target_(std::move(target)), directory_(directory_of(target_)), file_(create_target(replace)) {}

File PendingFile::create() {
  if (struct stat present{}; !can_rename_ && lstat(target_.c_str(), &present) != 0)
    return create_target(false);
  SignalGuard guard;
  path_ = directory_ + std::string(pending_pattern);
  const int descriptor = mkostemp(path_.data(), O_CLOEXEC);
  if (descriptor < 0) throw_cannot_create(target_);
  guard.remove_on_signal(path_);
  return {descriptor, printable(target_)};
}

File PendingFile::create_target(bool replace) {
  SignalGuard guard;
  if (replace && unlink(target_.c_str()) != 0 && errno != ENOENT) throw_cannot_create(target_);
  const int descriptor = open(target_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (descriptor < 0 && errno == EEXIST) throw_exists(target_);
  if (descriptor < 0) throw_cannot_create(target_);
  path_ = target_;
  guard.remove_on_signal(path_);
  return {descriptor, printable(target_)};
}

PendingFile::~PendingFile() {
  if (path_.empty()) return;
  SignalGuard guard;
  {
    // An object store may refuse to remove a file that is still being written.
    const File closed = std::move(file_);
  }
  unlink(path_.c_str());
  guard.forget(path_);
}

void PendingFile::reopen() {
  if (file_.descriptor() < 0) file_ = File::open(path_, O_WRONLY | O_NOFOLLOW, printable(target_));
}

// Returns false if the file system cannot do it.
bool PendingFile::rename_to_target(bool replace) const {
  const char* const from = path_.c_str();
  const char* const to = target_.c_str();
  if (!replace) {
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return true;
    // NFS lacks that flag but has hard links. Without either, the target is checked just before the rename.
    if (errno != EEXIST && link(from, to) == 0) {
      unlink(from);
      return true;
    }
    if (struct stat present{}; errno == EEXIST || lstat(to, &present) == 0) throw_exists(target_);
  }
  if (std::rename(from, to) == 0) return true;
  if (!means_no_rename(errno)) throw_cannot_create(target_);
  return false;
}

void PendingFile::copy_to_target(const Placing& how) const {
  // It may have been given a mode that does not let its owner read it.
  chmod(path_.c_str(), 0600);
  FileSource content(
      File::open(path_, O_RDONLY | O_NOFOLLOW, "the temporary file for " + printable(target_)));
  PendingFile copy(target_, how.replace);
  SparseWriter sparse(0);
  for_each_piece(content, MiB, [&](Bytes piece) {
    how.sparse ? sparse.write(copy.file(), piece) : copy.file().write(piece);
  });
  copy.put_in_place(how);
}

void PendingFile::put_in_place(const Placing& how) {
  how.grant(file_);
  if (how.durable) file_.sync();
  file_.close();
  {
    SignalGuard guard;
    if (path_ == target_ || rename_to_target(how.replace)) {
      guard.forget(path_);
      path_.clear();
    }
  }
  if (!path_.empty()) {
    copy_to_target(how);
  } else if (how.durable) {
    sync_directory_of(target_);
  }
}

}  // namespace refrain::cli
