#pragma once

#include <atomic>
#include <memory>

#include "cluster/team.hpp"
#include "io/file.hpp"

namespace refrain::cluster {

/// A file that all ranks have open, at any offset.
class SharedFile final : public RandomSource {
 public:
  enum class Access { read, write };

  /// `name` stands for it in messages.
  SharedFile(std::string path, std::string name, Access access);

  [[nodiscard]] uint64_t size() const override { return static_cast<uint64_t>(file_->status().st_size); }
  void read_at(uint64_t offset, MutableBytes out) override;
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  void write_at(uint64_t offset, Bytes bytes);
  void clear();
  /// Collective. Afterwards each rank can read what any rank has written before, and has seen its errors.
  void publish(Team& team);

  [[nodiscard]] uint64_t bytes_read() const { return read_; }
  [[nodiscard]] uint64_t bytes_written() const { return written_; }

 private:
  void open();

  std::string path_;
  std::string name_;
  Access access_;
  std::unique_ptr<File> file_;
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
