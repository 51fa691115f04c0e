// Adding a member to an archive that is a file. Until the member is on the disk, a marker stands in
// place of its signature, so that a crash at any moment leaves something that readers skip.
#include "api/append.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <tuple>

#include "archive/writer.hpp"
#include "io/directory.hpp"

namespace refrain {
namespace {

// Writes a member at `start`, which becomes the end of the file.
class PendingMember final : public Sink {
 public:
  PendingMember(const File& file, uint64_t start) : file_(file), start_(static_cast<off_t>(start)) {}

  void write(Bytes bytes) override {
    if (size_ == 0 && !bytes.empty()) {
      if (!cut_off()) file_.fail("truncate");
      // After a power failure, no part of the member may be on the disk without the marker.
      write_start(container::unfinished_marker);
    }
    const size_t skipped = std::min(bytes.size(), saturating_subtract(container::signature.size(), size_));
    file_.write(bytes.subspan(skipped));
    size_ += bytes.size();
  }

  void commit() const {
    file_.sync();
    write_start(container::signature);
  }
  [[nodiscard]] bool cut_off() const {
    return file_.status().st_size == start_ || ftruncate(file_.descriptor(), start_) == 0;
  }

 private:
  void write_start(Bytes bytes) const {
    if (lseek(file_.descriptor(), start_, SEEK_SET) < 0) file_.fail("seek in");
    file_.write(bytes);
    file_.sync();
  }

  const File& file_;
  off_t start_;
  uint64_t size_ = 0;
};

// The caller's message is likely to name the input, which is not what is damaged.
template <typename Work>
auto naming_the_archive(const std::string& path, Work work) {
  try {
    return work();
  } catch (const Error& error) {
    if (!container::is_bad_archive(error)) throw;
    throw Error(error.code(), "cannot append to " + path + ": " + error.what() +
                                  "; if it has recovery data, 'refrain --repair' restores it");
  }
}

}  // namespace

LockedArchive::LockedArchive(std::string path, unsigned mode, const Warn& warn) : path_(std::move(path)) {
  // Whoever held the lock may have removed the file meanwhile.
  do {
    open_or_create(mode);
    try {
      lock(warn);
    } catch (const SystemError&) {
      // Nobody else can lock it either.
      if (created_ && file().status().st_size == 0) unlink(path_.c_str());
      throw;
    }
  } while (file().status().st_nlink == 0);
  provisional_ = created_ && file().status().st_size == 0;
}

LockedArchive::~LockedArchive() {
  if (provisional_) unlink(path_.c_str());
  // Closing is not enough if the process has forked meanwhile, since the child shares the lock.
  flock(file().descriptor(), LOCK_UN);
}

void LockedArchive::open_or_create(unsigned mode) {
  int descriptor = -1;
  for (struct stat link{}; descriptor < 0;) {
    descriptor = open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    created_ = descriptor >= 0;
    if (created_) break;
    if (const int number = errno; number != EEXIST) throw SystemError("cannot create " + path_, number);
    descriptor = open(path_.c_str(), O_RDWR | O_CLOEXEC | O_NOCTTY);
    // A first append that failed may have removed it between the two calls.
    if (const int number = errno;
        descriptor < 0 && (number != ENOENT || (lstat(path_.c_str(), &link) == 0 && S_ISLNK(link.st_mode))))
      throw SystemError("cannot open " + path_, number);
  }
  file_ = std::make_unique<File>(descriptor, path_);
  if (!S_ISREG(file().status().st_mode))
    throw Error(ErrorCode::io, "cannot append to " + path_ + ": it is not a regular file");
}

void LockedArchive::lock(const Warn& warn) const {
  if (flock(file().descriptor(), LOCK_EX | LOCK_NB) == 0) return;
  if (errno == EWOULDBLOCK && warn) warn("waiting for another append to finish");
  while (flock(file().descriptor(), LOCK_EX) != 0) {
    if (errno != EINTR) file().fail("lock");
  }
}

void LockedArchive::append(Source& in, const Options& options, bool same_spec) {
  FileSource archive(File::duplicate(file().descriptor(), path_));
  const auto size = static_cast<uint64_t>(file().status().st_size);
  Slice bytes(archive, 0, size);
  const auto writer = naming_the_archive(path_, [&] { return std::make_unique<Writer>(options, &bytes); });
  if (writer->start() < size && options.warn)
    options.warn("removing an unfinished addition of " + std::to_string(size - writer->start()) + " bytes");
  PendingMember member(file(), writer->start());
  try {
    naming_the_archive(path_, [&] { writer->write(in, member, same_spec); });
    // Nothing may fail after the commit, or a second try would add the content twice.
    if (writer->start() == 0) sync_directory_of(path_);
    member.commit();
  } catch (...) {
    std::ignore = member.cut_off();
    throw;
  }
  provisional_ = false;
}

void append(const std::string& path, Source& in, const Options& options, const AppendOptions& how) {
  guard_allocation([&] { LockedArchive(path, how.mode, options.warn).append(in, options, how.same_spec); });
}

}  // namespace refrain
