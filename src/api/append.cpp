// Adding a member to an archive that is a file. Until the member is on the disk, a marker stands in
// place of its signature, so that a crash at any moment leaves something that readers skip.
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "archive/writer.hpp"
#include "io/file.hpp"

namespace refrain {
namespace {

class LockedArchive {
 public:
  LockedArchive(const std::string& path, unsigned mode, const Warn& warn) {
    // Whoever held the lock may have removed the file meanwhile.
    do {
      open_or_create(path, mode);
      lock(warn);
    } while (file().status().st_nlink == 0);
  }
  LockedArchive(const LockedArchive&) = delete;
  LockedArchive& operator=(const LockedArchive&) = delete;
  // Closing is not enough if the process has forked meanwhile, since the child shares the lock.
  ~LockedArchive() { flock(file().descriptor(), LOCK_UN); }

  [[nodiscard]] const File& file() const { return *file_; }
  [[nodiscard]] bool was_created() const { return created_; }

 private:
  void open_or_create(const std::string& path, unsigned mode) {
    const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    created_ = descriptor >= 0;
    if (created_) {
      file_ = std::make_unique<File>(descriptor, path);
    } else if (const int number = errno; number != EEXIST) {
      throw SystemError("cannot create " + path, number);
    } else {
      file_ = std::make_unique<File>(File::open(path, O_RDWR, path));
    }
    if (!S_ISREG(file().status().st_mode)) {
      throw Error(ErrorCode::io, "cannot append to " + path + ": it is not a regular file");
    }
  }

  void lock(const Warn& warn) const {
    if (flock(file().descriptor(), LOCK_EX | LOCK_NB) == 0) return;
    if (errno == EWOULDBLOCK && warn) warn("waiting for another append to finish");
    while (flock(file().descriptor(), LOCK_EX) != 0) {
      if (errno != EINTR) file().fail("lock");
    }
  }

  std::unique_ptr<File> file_;
  bool created_ = false;
};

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

void sync_directory_of(const std::string& path) {
  const std::string directory = std::filesystem::absolute(path).parent_path();
  // A directory that cannot be read cannot be synced either.
  if (access(directory.c_str(), R_OK) == 0) File::open(directory, O_RDONLY | O_DIRECTORY, directory).sync();
}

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

void append(const std::string& path, Source& in, const Options& options, const AppendOptions& how) {
  guard_allocation([&] {
    const LockedArchive locked(path, how.mode, options.warn);
    FileSource archive(File::duplicate(locked.file().descriptor(), path));
    const auto size = static_cast<uint64_t>(locked.file().status().st_size);
    Slice bytes(archive, 0, size);
    const auto writer = naming_the_archive(path, [&] { return std::make_unique<Writer>(options, &bytes); });
    if (writer->start() < size && options.warn)
      options.warn("removing an unfinished addition of " + std::to_string(size - writer->start()) + " bytes");
    PendingMember member(locked.file(), writer->start());
    try {
      naming_the_archive(path, [&] { writer->write(in, member, how.same_spec); });
      member.commit();
    } catch (...) {
      if (member.cut_off() && locked.was_created() && size == 0) unlink(path.c_str());
      throw;
    }
    if (writer->start() == 0) sync_directory_of(path);
  });
}

}  // namespace refrain
