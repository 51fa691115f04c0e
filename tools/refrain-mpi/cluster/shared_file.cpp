#include "cluster/shared_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "io/byte_reader.hpp"
#include "runtime/resources.hpp"

namespace refrain::cluster {

SharedFile::SharedFile(std::string path, std::string name, Access access, Team& team)
    : path_(std::move(path)),
      name_(std::move(name)),
      access_(access),
      team_(team),
      page_size_(std::ranges::max(team.share(page_bytes()))) {
  open();
}

void SharedFile::open() {
  file_.emplace(File::open(path_, access_ == Access::write ? O_RDWR : O_RDONLY, name_));
}

const File& SharedFile::file() const {
  if (!file_) throw Error(ErrorCode::misuse, "the shared file is not open");
  return *file_;
}

void SharedFile::read_at(uint64_t offset, MutableBytes out) {
  file().read_at(offset, out);
  read_ += out.size();
}

void SharedFile::write_now(uint64_t offset, Bytes bytes) {
  if (bytes.empty()) return;
  if (lseek(file().descriptor(), static_cast<off_t>(offset), SEEK_SET) < 0) file().fail("write");
  file().write(bytes);
  written_ += bytes.size();
}

void SharedFile::write_at(uint64_t offset, Bytes bytes) {
  if (writes_alone_) return write_now(offset, bytes);
  const size_t head = std::min(bytes.size(), (page_size_ - (offset % page_size_)) % page_size_);
  const size_t pages = (bytes.size() - head) / page_size_ * page_size_;
  keep_fragment(offset, bytes.first(head));
  write_now(offset + head, bytes.subspan(head, pages));
  keep_fragment(offset + head + pages, bytes.subspan(head + pages));
}

// Most pages that one write leaves incomplete are completed by another of the same rank.
void SharedFile::keep_fragment(uint64_t offset, Bytes bytes) {
  if (bytes.empty()) return;
  fragments_[offset].write(bytes);
  const uint64_t page = offset - (offset % page_size_);
  const auto first = fragments_.lower_bound(page);
  const auto end = fragments_.lower_bound(page + page_size_);
  Buffer joined;
  for (auto fragment = first; fragment != end; ++fragment) joined.write(fragment->second.bytes());
  if (joined.size() < page_size_) return;
  fragments_.erase(first, end);
  write_now(page, joined.bytes());
}

void SharedFile::write_fragments() {
  std::vector<Buffer> to(team_.size());
  for (const auto& [offset, bytes] : std::exchange(fragments_, {})) {
    Buffer& message = to[offset / page_size_ % team_.size()];
    write_varint(message, offset);
    write_varint(message, bytes.size());
    message.write(bytes.bytes());
  }
  for (const Buffer& message : team_.exchange(to)) {
    for (Cursor in(message.bytes()); !in.at_end();) {
      const uint64_t offset = in.varint();
      write_now(offset, in.take(in.varint()));
    }
  }
}

void SharedFile::take_over() {
  if (ftruncate(file().descriptor(), 0) != 0) file().fail("write");
  writes_alone_ = true;
}

void SharedFile::publish() {
  write_fragments();
  writes_alone_ = false;
  // It is closed already if a rank failed during the last call.
  if (file_) file_->close();
  file_.reset();
  team_.wait_for_all();
  open();
}

}  // namespace refrain::cluster
