#include "files/input.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "reports/text.hpp"

namespace refrain::cli {
namespace {

File open_for_reading(const std::string& path, const std::string& role) {
  const std::string name = role.empty() ? "" : role + " " + input_name(path);
  return path == standard_stream ? File::duplicate(STDIN_FILENO, name) : File::open(path, O_RDONLY, name);
}

}  // namespace

std::string input_name(const std::string& path) {
  if (path.empty()) return "''";
  return path == standard_stream ? "standard input" : printable(path);
}

bool is_same_file(const struct stat& a, const struct stat& b) {
  if (S_ISBLK(a.st_mode) && S_ISBLK(b.st_mode)) return a.st_rdev == b.st_rdev;
  // Writing to a terminal or a socket does not change what is read from it.
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino && !S_ISCHR(a.st_mode) && !S_ISSOCK(a.st_mode);
}

void enlarge_pipe(const File& file) {
  // The most that Linux grants without privileges. A refusal only costs speed.
  constexpr int wanted = 1 << 20;
  const int present = fcntl(file.descriptor(), F_GETPIPE_SZ);
  if (present > 0 && present < wanted) fcntl(file.descriptor(), F_SETPIPE_SZ, wanted);
}

Input::Input(std::string path, const std::string& role)
    : path_(path == "/dev/stdin" ? standard_stream : std::move(path)),
      source_(open_for_reading(path_, role)),
      status_(file().status()),
      permissions_(file()) {
  enlarge_pipe(file());
}

bool Input::is_terminal() const { return isatty(file().descriptor()) != 0; }

RandomSource& Input::random_source() {
  if (source_.seekable()) return source_;
  if (!copy_) copy_ = spooled_copy(source_);
  return *copy_;
}

void refuse_terminal_archive(const Input& input) {
  if (input.is_terminal()) {
    throw Error(ErrorCode::io, "an archive is not read from a terminal; name a file or redirect the input");
  }
}

}  // namespace refrain::cli
