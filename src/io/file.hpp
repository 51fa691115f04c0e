// Files by descriptor. Nothing is mapped, so a file that shrinks is an error and not a SIGBUS.
#pragma once

#include <sys/stat.h>

#include <atomic>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "io/bytes.hpp"
#include "refrain/damage.hpp"

namespace refrain {

/// An Error of code `io` that keeps errno.
class SystemError : public Error {
 public:
  SystemError(const std::string& action, int number);
  [[nodiscard]] int number() const { return number_; }

 private:
  int number_;
};

/// An open descriptor. `name` stands for it in messages; it is empty where the caller names the file.
class File {
 public:
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  File(File&& other) noexcept
      : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}
  File& operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    std::swap(name_, other.name_);
    return *this;
  }
  ~File();

  static File open(const std::string& path, int flags, std::string name);
  /// Another descriptor for a standard stream.
  static File duplicate(int descriptor, std::string name);
  /// A private file under TMPDIR that has no name, so nothing is left behind whatever happens.
  static File temporary();
  /// The free bytes there, or 0 if no such file can be made.
  static uint64_t temporary_space();
  static bool can_make_temporary() { return temporary_space() > 0; }

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] struct stat status() const;
  /// The size of a regular file or block device.
  [[nodiscard]] std::optional<uint64_t> seekable_size() const;

  [[nodiscard]] size_t read(MutableBytes out) const;
  void read_at(uint64_t offset, MutableBytes out) const;
  void write(Bytes bytes) const;
  void sync() const;
  /// Reports the write errors that some file systems keep until now.
  void close();

  /// Throws a SystemError for errno, saying "cannot VERB NAME".
  [[noreturn]] void fail(const std::string& verb) const;

 private:
  int descriptor_;
  std::string name_;
};

[[noreturn]] void throw_changed(const std::string& what);

/// The rest of a file, from its current position. Its holes are not read.
class FileSource final : public Source, public RandomSource {
 public:
  explicit FileSource(File file);

  [[nodiscard]] const File& file() const { return file_; }
  [[nodiscard]] bool seekable() const { return size_.has_value(); }
  /// Throws if a regular file was modified since it was opened. Reaching the end calls it.
  void expect_unchanged() const;

  /// Makes a file that grows, such as a log, end at the size that it had. Its time of modification then
  /// proves nothing, so it has to be read again.
  void allow_growth() { may_grow_ = seekable() || (S_ISREG(opened_.st_mode) && opened_.st_size == 0); }
  /// Whether the end was reached in that way.
  [[nodiscard]] bool has_grown() const { return has_grown_; }

  size_t read(MutableBytes out) override;
  size_t pass_over(size_t count) override;
  [[nodiscard]] bool may_have_changed() const override { return has_grown_; }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return size_; }
  RandomSource* replay() override { return seekable() ? this : nullptr; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return position_; }
  [[nodiscard]] uint64_t size() const override { return size_.value_or(0); }
  void read_at(uint64_t offset, MutableBytes out) override;
  [[nodiscard]] bool is_thread_safe() const override { return true; }

 private:
  size_t read_past_size(MutableBytes out);

  File file_;
  struct stat opened_;
  uint64_t start_ = 0;
  std::optional<uint64_t> size_;
  uint64_t position_ = 0;
  std::vector<Extent> holes_;
  bool ended_ = false;
  bool may_grow_ = false;
  std::atomic<bool> has_grown_ = false;
};

}  // namespace refrain
