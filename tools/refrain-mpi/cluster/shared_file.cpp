#include "cluster/shared_file.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace refrain::cluster {

SharedFile::SharedFile(std::string path, std::string name, Access access)
    : path_(std::move(path)), name_(std::move(name)), access_(access) {
  open();
}

void SharedFile::open() {
  file_ = std::make_unique<File>(File::open(path_, access_ == Access::write ? O_RDWR : O_RDONLY, name_));
}

void SharedFile::read_at(uint64_t offset, MutableBytes out) {
  file_->read_at(offset, out);
  read_ += out.size();
}

void SharedFile::write_at(uint64_t offset, Bytes bytes) {
  if (lseek(file_->descriptor(), static_cast<off_t>(offset), SEEK_SET) < 0) file_->fail("write");
  file_->write(bytes);
  written_ += bytes.size();
}

void SharedFile::clear() {
  if (ftruncate(file_->descriptor(), 0) != 0) file_->fail("write");
}

// NFS promises only that a file which is opened shows what was written before it was last closed.
void SharedFile::publish(Team& team) {
  // The file itself stays open, in case another rank has failed.
  File::duplicate(file_->descriptor(), name_).close();
  team.wait_for_all();
  open();
}

}  // namespace refrain::cluster
