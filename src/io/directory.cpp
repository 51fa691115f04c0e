#include "io/directory.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "io/file.hpp"

namespace refrain {

std::string directory_of(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

void sync_directory_of(const std::string& path) {
  try {
    File::open(directory_of(path), O_RDONLY | O_DIRECTORY, "the output's directory").sync();
  } catch (const SystemError& error) {
    // A directory that may not be read can be synced only with everything else. EINVAL comes from a file
    // system that has no such operation, so there is nothing to wait for.
    if (error.number() == EACCES) {
      sync();
    } else if (error.number() != EINVAL) {
      throw;
    }
  }
}

}  // namespace refrain
