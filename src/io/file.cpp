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

// They are listed once, since asking moves the file position, which threads share.
std::vector<Extent> find_holes(const File& file, const struct stat& status, off_t position) {
  // A shorter hole is read as quickly as it is skipped.
  constexpr off_t min_size = 16 * KiB;
  // Bounds the time, and the list to 4 MiB. Any further holes are read.
  constexpr size_t max_count = 256 * KiB;
  constexpr off_t stat_block_size = 512;
  std::vector<Extent> holes;
  if (!S_ISREG(status.st_mode) || status.st_size - (status.st_blocks * stat_block_size) < min_size)
    return holes;
  off_t end = position;
  for (size_t count = 0; count < max_count && end < status.st_size; ++count) {
    const off_t start = lseek(file.descriptor(), end, SEEK_HOLE);
    if (start < 0 || start >= status.st_size) break;
    end = lseek(file.descriptor(), start, SEEK_DATA);
    if (end < 0 && errno != ENXIO) break;
    if (end < 0 || end > status.st_size) end = status.st_size;
    if (end - start >= min_size)
      holes.push_back({.offset = static_cast<uint64_t>(start), .size = static_cast<uint64_t>(end - start)});
  }
  if (lseek(file.descriptor(), position, SEEK_SET) < 0) file.fail("seek");
  return holes;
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

uint64_t File::temporary_space() {
  try {
    struct statfs status{};
    if (fstatfs(temporary().descriptor(), &status) != 0) return unlimited;
    // Some file systems state no size.
    return status.f_blocks == 0 ? unlimited : status.f_bavail * static_cast<uint64_t>(status.f_bsize);
  } catch (const SystemError&) {
    return 0;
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
  // A file that grows may have had another size at each of the two looks.
  size_ =
      saturating_subtract(S_ISREG(opened_.st_mode) ? static_cast<uint64_t>(opened_.st_size) : size(), start_);
  holes_ = find_holes(file_, opened_, position);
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
  if (position_ >= size_.value_or(may_grow_ ? 0 : unlimited)) return read_past_size(out);
  if (seekable()) out = out.first(std::min(out.size(), size() - position_));
  if (!holes_.empty()) {
    read_at(position_, out);
    pass_over(out.size());
    return out.size();
  }
  const size_t got = file_.read(out);
  position_ += got;
  ended_ = got == 0;
  if (ended_) expect_unchanged();
  return got;
}

// Some file systems state too small a size. A file that has changed is noticed at once, or one that grows
// fast might never reach its end.
size_t FileSource::read_past_size(MutableBytes out) {
  const size_t got = file_.read(out);
  has_grown_ = may_grow_ && position_ == size() && file_.status().st_size > opened_.st_size;
  ended_ = got == 0 || has_grown_;
  if (has_grown_) {
    // The next reader of a shared descriptor gets what was left out.
    if (lseek(file_.descriptor(), -static_cast<off_t>(got), SEEK_CUR) < 0) file_.fail("seek");
    return 0;
  }
  expect_unchanged();
  position_ += got;
  return got;
}

void FileSource::read_at(uint64_t offset, MutableBytes out) {
  offset += start_;
  const auto take = [&](uint64_t end) {
    const MutableBytes part = out.first(std::min(out.size(), saturating_subtract(end, offset)));
    out = out.subspan(part.size());
    offset += part.size();
    return part;
  };
  // In a file that has grown, a hole may have been filled.
  for (auto hole = has_grown_ ? holes_.end() : std::ranges::upper_bound(holes_, offset, {}, &Extent::end);
       hole != holes_.end() && !out.empty(); ++hole) {
    const uint64_t start = offset;
    file_.read_at(start, take(hole->offset));
    std::ranges::fill(take(hole->end()), uint8_t{0});
  }
  file_.read_at(offset, out);
}

// The end of the file is left to read(), which checks there that it has not changed.
size_t FileSource::pass_over(size_t count) {
  count = ended_ ? 0 : std::min(count, saturating_subtract(size(), position_));
  if (count > 0 && lseek(file_.descriptor(), static_cast<off_t>(count), SEEK_CUR) < 0) file_.fail("seek");
  position_ += count;
  return count;
}

}  // namespace refrain
