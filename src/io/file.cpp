#include "io/file.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <poll.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace refrain {
namespace {

// Repeats a call that a signal interrupted, or that met a descriptor left non-blocking by a parent.
template <typename Call>
ssize_t retry(int descriptor, short ready_event, Call call) {
  while (true) {
    const ssize_t result = call();
    if (result >= 0 || (errno != EINTR && errno != EAGAIN)) return result;
    pollfd wanted{.fd = descriptor, .events = ready_event, .revents = 0};
    if (errno == EAGAIN) poll(&wanted, 1, -1);
  }
}

std::string cannot(const std::string& verb, const std::string& name) {
  return "cannot " + verb + (name.empty() ? "" : " " + name);
}

bool same_time(const timespec& a, const timespec& b) {
  return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

bool is_in_memory(const char* directory) {
  struct statfs status{};
  return statfs(directory, &status) == 0 && (status.f_type == TMPFS_MAGIC || status.f_type == RAMFS_MAGIC);
}

// Temporary files hold what does not fit in memory, so they belong on a disk.
std::string temporary_directory() {
  const char* const setting = std::getenv("TMPDIR");
  if (setting != nullptr && *setting != 0) return setting;
  return is_in_memory("/tmp") && !is_in_memory("/var/tmp") && access("/var/tmp", W_OK) == 0 ? "/var/tmp"
                                                                                            : "/tmp";
}

}  // namespace

SystemError::SystemError(const std::string& action, int number)
    : Error(ErrorCode::io, action + ": " + std::generic_category().message(number)), number_(number) {}

void throw_changed(const std::string& what) {
  throw Error(ErrorCode::io, what + " changed while it was being read");
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::fail(const std::string& verb) const {
  const int number = errno;
  throw SystemError(cannot(verb, name_), number);
}

File File::open(const std::string& path, int flags, std::string name) {
  File file(-1, std::move(name));
  file.descriptor_ = ::open(path.c_str(), flags | O_CLOEXEC | O_NOCTTY, 0600);
  if (file.descriptor_ < 0) file.fail("open");
  return file;
}

File File::duplicate(int descriptor, std::string name) {
  File file(-1, std::move(name));
  file.descriptor_ = fcntl(descriptor, F_DUPFD_CLOEXEC, 3);
  if (file.descriptor_ < 0) file.fail("use");
  return file;
}

File File::temporary() {
  const std::string directory = temporary_directory();
  File file(-1, "a temporary file in " + directory + " (TMPDIR)");
  file.descriptor_ = ::open(directory.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
  if (file.descriptor_ < 0) {
    // Not every file system has O_TMPFILE.
    std::string path = directory + "/refrain-XXXXXX";
    file.descriptor_ = mkostemp(path.data(), O_CLOEXEC);
    if (file.descriptor_ < 0) file.fail("create");
    unlink(path.c_str());
  }
  return file;
}

bool File::can_make_temporary() {
  try {
    temporary();
    return true;
  } catch (const SystemError&) {
    return false;
  }
}

struct stat File::status() const {
  struct stat status{};
  if (fstat(descriptor_, &status) != 0) fail("examine");
  return status;
}

std::optional<uint64_t> File::seekable_size() const {
  const struct stat now = status();
  // Files under /proc and /sys look regular, but state no size or a false one, and have no blocks.
  if (S_ISREG(now.st_mode)) {
    if (now.st_blocks > 0 || now.st_size > sysconf(_SC_PAGESIZE)) return now.st_size;
    return std::nullopt;
  }
  if (!S_ISBLK(now.st_mode)) return std::nullopt;
  const off_t position = lseek(descriptor_, 0, SEEK_CUR);
  const off_t end = lseek(descriptor_, 0, SEEK_END);
  if (end < 0 || lseek(descriptor_, position, SEEK_SET) < 0) fail("seek");
  return end;
}

size_t File::read(MutableBytes out) const {
  const ssize_t got = retry(descriptor_, POLLIN, [&] { return ::read(descriptor_, out.data(), out.size()); });
  if (got < 0) fail("read");
  return static_cast<size_t>(got);
}

void File::read_at(uint64_t offset, MutableBytes out) const {
  while (!out.empty()) {
    const ssize_t got = retry(descriptor_, POLLIN, [&] {
      return pread(descriptor_, out.data(), out.size(), static_cast<off_t>(offset));
    });
    if (got < 0) fail("read");
    if (got == 0) throw_changed(name_.empty() ? "the file" : name_);
    offset += static_cast<size_t>(got);
    out = out.subspan(static_cast<size_t>(got));
  }
}

void File::write(Bytes bytes) const {
  while (!bytes.empty()) {
    const ssize_t put =
        retry(descriptor_, POLLOUT, [&] { return ::write(descriptor_, bytes.data(), bytes.size()); });
    if (put < 0) fail("write");
    bytes = bytes.subspan(static_cast<size_t>(put));
  }
}

void File::sync() const {
  if (fsync(descriptor_) != 0) fail("sync");
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

FileSource::FileSource(File file)
    : file_(std::move(file)), opened_(file_.status()), size_(file_.seekable_size()) {
  if (S_ISDIR(opened_.st_mode)) {
    errno = EISDIR;
    file_.fail("read");
  }
  const off_t position = size_ ? lseek(file_.descriptor(), 0, SEEK_CUR) : -1;
  if (position < 0) {
    size_.reset();
    return;
  }
  start_ = static_cast<uint64_t>(position);
  size_ = saturating_subtract(size(), start_);
}

void FileSource::expect_unchanged() const {
  if (!S_ISREG(opened_.st_mode) || (!seekable() && opened_.st_size == 0 && file_.status().st_size == 0))
    return;
  const struct stat now = file_.status();
  if (now.st_size != opened_.st_size || !same_time(now.st_mtim, opened_.st_mtim)) throw_changed("the file");
}

size_t FileSource::read(MutableBytes out) {
  // Do not read again after the end: a terminal would wait for more input.
  if (ended_) return 0;
  const size_t got = file_.read(out);
  position_ += got;
  ended_ = got == 0;
  // Check as soon as the original size is exceeded, or a fast-growing file might never reach its end.
  if (ended_ || position_ > size_.value_or(unlimited)) expect_unchanged();
  return got;
}

// The end of the file is left to read(), which checks there that it has not changed.
Claim FileSource::claim(size_t count) {
  const Claim claim{
      .source = this, .offset = position_, .size = std::min(count, saturating_subtract(size(), position_))};
  if (ended_ || claim.size == 0) return {};
  if (lseek(file_.descriptor(), static_cast<off_t>(claim.size), SEEK_CUR) < 0) file_.fail("seek");
  position_ += claim.size;
  return claim;
}

}  // namespace refrain
