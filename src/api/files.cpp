#include <fcntl.h>

#include "io/spool.hpp"
#include "refrain/refrain.hpp"

namespace refrain {

std::unique_ptr<Source> open_source(const std::string& path) {
  return std::make_unique<FileSource>(File::open(path, O_RDONLY, path));
}

std::unique_ptr<RandomSource> open_random_source(const std::string& path) {
  auto file = std::make_unique<FileSource>(File::open(path, O_RDONLY, path));
  if (file->seekable()) return file;
  return spooled_copy(*file);
}

}  // namespace refrain
