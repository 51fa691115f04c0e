#pragma once

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "files/output_access.hpp"
#include "files/pending_file.hpp"
#include "files/sparse_writer.hpp"

namespace refrain::cli {

struct OutputRules {
  /// Whether an existing file may be replaced.
  bool force = false;
  /// The files being read, which are never overwritten, even with `force`, and whose permissions limit those
  /// of a new file. Null entries are skipped.
  std::vector<const Input*> inputs{};
  /// Whether commit() waits until the file is on the disk.
  bool durable = false;
  /// Whether long runs of zeros become holes. By default they do, except in a file opened for appending.
  std::optional<bool> sparse{};
};

/// Where a command writes, unbuffered. A file appears whole at commit() or not at all. Standard
/// output, a FIFO or a device is written to directly.
class Output final : public Sink, public RandomSource {
 public:
  /// An empty path is standard output too.
  explicit Output(const std::string& path = standard_stream, OutputRules rules = {});

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_terminal() const;
  void refuse_terminal(const std::string& what, const std::string& hint = "") const;
  /// Whether the output is a file of its own, which is removed unless commit() is called.
  [[nodiscard]] bool is_new_file() const { return pending_.has_value(); }
  /// Where that file is, for other processes that write to it.
  [[nodiscard]] std::string temporary_path() const { return pending_ ? pending_->path() : ""; }
  /// Leaves that file to them. On NFS, an open descriptor would keep them from seeing each other's bytes.
  void close_until_commit() {
    if (pending_) pending_->close();
  }
  [[nodiscard]] uint64_t size() const override { return size_; }

  void write(Bytes bytes) override;
  RandomSource* replay() override;
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return size_; }
  [[nodiscard]] bool is_thread_safe() const override { return true; }

  /// For an input that was not yet open when the output was.
  void add_input(const Input& input) { access_.add_input(input); }
  /// A new file takes the permissions and times of `original`, if that is a regular file.
  void commit(const Input* original = nullptr);

 private:
  void open_path(const std::string& path);
  void write_directly(File file);
  void sync_direct() const;
  void refuse_input(const struct stat& target) const;
  [[nodiscard]] const File& file() const;
  void read_at(uint64_t offset, MutableBytes out) override;

  std::string path_;
  std::string name_;
  OutputRules rules_;
  OutputAccess access_;
  std::optional<PendingFile> pending_;
  std::optional<File> direct_;
  /// The regular file behind `direct_`, opened again for reading.
  std::optional<File> reader_;
  std::optional<SparseWriter> sparse_;
  std::atomic<uint64_t> size_ = 0;
  /// Where the first byte went in `direct_`, and whether all others followed it.
  std::atomic<uint64_t> start_ = 0;
  std::atomic<bool> contiguous_ = true;
};

/// Writes to standard output, and throws if that fails.
void print(std::string_view text);

}  // namespace refrain::cli
