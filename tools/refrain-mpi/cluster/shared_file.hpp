#pragma once

#include <atomic>
#include <map>
#include <optional>

#include "cluster/team.hpp"
#include "io/file.hpp"

namespace refrain::cluster {

/// A file that all ranks have open, at any offset. It keeps to two rules, which NFS needs:
///
/// - Between two calls of publish(), each page has one writer. A client sends whole pages, with zeros or old
///   bytes where another has written. So what fills only part of a page goes to the rank that owns the page.
/// - No rank has the file open in the middle of publish(). A client keeps stale pages for as long as any
///   process on its machine could write to the file. So the caller must hold no descriptor of its own.
class SharedFile final : public RandomSource {
 public:
  enum class Access { read, write };

  /// Collective. `name` stands for it in messages.
  SharedFile(std::string path, std::string name, Access access, Team& team);

  [[nodiscard]] uint64_t size() const override { return static_cast<uint64_t>(file().status().st_size); }
  void read_at(uint64_t offset, MutableBytes out) override;
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  /// Until the next publish(), no rank may read these bytes or write them again.
  void write_at(uint64_t offset, Bytes bytes);
  /// Empties the file. Until the next publish() only this rank may write, and it can read what it wrote.
  void take_over();
  /// Collective. Has their owners write the parts of pages that write_at() has kept in memory.
  void write_fragments();
  /// Collective. Afterwards each rank can read what any rank has written before, and has seen its errors.
  void publish();

  [[nodiscard]] uint64_t bytes_read() const { return read_; }
  [[nodiscard]] uint64_t bytes_written() const { return written_; }

 private:
  void open();
  [[nodiscard]] const File& file() const;
  void write_now(uint64_t offset, Bytes bytes);
  void keep_fragment(uint64_t offset, Bytes bytes);

  std::string path_;
  std::string name_;
  Access access_;
  Team& team_;
  // The largest on any rank.
  uint64_t page_size_;
  std::optional<File> file_;
  // By their offsets. Each lies within one page.
  std::map<uint64_t, Buffer> fragments_;
  bool writes_alone_ = false;
  std::atomic<uint64_t> read_ = 0;
  uint64_t written_ = 0;
};

/// Writes in order, from an offset on.
class SinkAt final : public Sink {
 public:
  SinkAt(SharedFile& file, uint64_t offset) : file_(file), offset_(offset) {}

  void write(Bytes bytes) override {
    file_.write_at(offset_, bytes);
    skip(bytes.size());
  }
  RandomSource* replay() override { return &file_; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return offset_; }
  void skip(uint64_t count) { offset_ += count; }

 private:
  SharedFile& file_;
  uint64_t offset_;
};

}  // namespace refrain::cluster
