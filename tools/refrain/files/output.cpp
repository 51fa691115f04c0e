#include "files/output.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "io/directory.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

constexpr const char* standard_output_name = "standard output";

// Paths such as /dev/stdout are links to whatever the descriptor is, and must never be replaced.
std::optional<int> descriptor_named(std::string_view path) {
  if (path.empty() || path == standard_stream || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stdin") return STDIN_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  for (const std::string_view directory : {"/dev/fd/", "/proc/self/fd/"}) {
    if (path.starts_with(directory)) return parse_whole<int>(path.substr(directory.size()));
  }
  return std::nullopt;
}

std::string link_to(const File& file) { return "/proc/self/fd/" + std::to_string(file.descriptor()); }

}  // namespace

Output::Output(const std::string& path, OutputRules rules)
    : path_(path), name_(printable(path)), rules_(std::move(rules)) {
  for (const Input* const input : rules_.inputs) {
    if (input != nullptr) add_input(*input);
  }
  if (const std::optional<int> descriptor = descriptor_named(path)) {
    if (descriptor == STDOUT_FILENO) name_ = standard_output_name;
    write_directly(File::duplicate(*descriptor, name_));
  } else {
    open_path(path);
  }
}

void Output::open_path(const std::string& path) {
  struct stat target{};
  if (stat(path.c_str(), &target) == 0) {
    refuse_input(target);
    if (S_ISDIR(target.st_mode)) throw SystemError("cannot write " + name_, EISDIR);
    if (S_ISBLK(target.st_mode) && !rules_.force) {
      throw Error(ErrorCode::io, name_ + " is a block device; use -f to overwrite it");
    }
    if (!S_ISREG(target.st_mode)) {
      write_directly(File::open(path, O_WRONLY, name_));
      return;
    }
    access_.add_replaced(path);
  }
  // The final rename would find both of these problems too, but only after all the work is done.
  if (lstat(path.c_str(), &target) == 0) {
    if (!rules_.force) throw_exists(path);
  } else if (const int number = errno; number != ENOENT) {
    throw SystemError("cannot create " + name_, number);
  }
  pending_.emplace(path);
  if (rules_.sparse.value_or(true)) sparse_.emplace(0);
}

void Output::write_directly(File file) {
  const struct stat target = file.status();
  refuse_input(target);
  enlarge_pipe(file);
  if (S_ISREG(target.st_mode)) {
    // The shell opened it for writing only. If it cannot be read, the decoder keeps its own history.
    if (const int reading = open(link_to(file).c_str(), O_RDONLY | O_CLOEXEC); reading >= 0) {
      reader_.emplace(reading, name_);
    }
    // A hole cannot replace old bytes, and making one could cut off what another process has just appended.
    const bool appends = (fcntl(file.descriptor(), F_GETFL) & O_APPEND) != 0;
    if (rules_.sparse.value_or(!appends) &&
        (appends || lseek(file.descriptor(), 0, SEEK_CUR) == target.st_size))
      sparse_.emplace(target.st_size);
  }
  direct_.emplace(std::move(file));
}

void Output::refuse_input(const struct stat& target) const {
  for (const Input* const input : rules_.inputs) {
    if (input != nullptr && is_same_file(input->status(), target)) {
      throw Error(ErrorCode::io,
                  "cannot write " + name_ + ": it is the same file as the input " + input->name());
    }
  }
}

const File& Output::file() const {
  if (pending_) return pending_->file();
  if (direct_) return *direct_;
  throw Error(ErrorCode::misuse, "the output is not open");
}

bool Output::is_terminal() const { return isatty(file().descriptor()) != 0; }

void Output::refuse_terminal(const std::string& what, const std::string& hint) const {
  if (!rules_.force && is_terminal())
    throw Error(ErrorCode::io, what + " is not written to a terminal without -f; redirect it" + hint);
}

void Output::write(Bytes bytes) {
  if (bytes.empty()) return;
  sparse_ ? sparse_->write(file(), bytes) : file().write(bytes);
  if (reader_) {
    // With O_APPEND, only the position after a write tells where the bytes went.
    const uint64_t start =
        static_cast<uint64_t>(lseek(file().descriptor(), 0, SEEK_CUR)) - bytes.size() - size_;
    if (size_ == 0) start_ = start;
    if (start != start_) contiguous_ = false;
  }
  size_ += bytes.size();
}

RandomSource* Output::replay() { return (pending_ && pending_->is_readable()) || reader_ ? this : nullptr; }

void Output::read_at(uint64_t offset, MutableBytes out) {
  if (!contiguous_) throw Error(ErrorCode::io, "another process is writing to " + name_ + " too");
  (reader_ ? *reader_ : file()).read_at(start_ + offset, out);
}

// A pipe or a terminal has nothing to sync.
void Output::sync_direct() const {
  const mode_t mode = file().status().st_mode;
  if (S_ISREG(mode) || S_ISBLK(mode)) file().sync();
  // The shell may have created the file just now.
  std::error_code has_no_name;
  const std::string path = std::filesystem::canonical(link_to(file()), has_no_name);
  if (S_ISREG(mode) && !has_no_name) sync_directory_of(path);
}

void Output::commit(const Input* original) {
  if (direct_ && rules_.durable) sync_direct();
  if (direct_) direct_->close();
  if (!pending_) return;
  pending_->reopen();
  const auto grant = [&](const File& file) {
    const bool is_copy = original != nullptr && original->is_regular_file();
    is_copy ? access_.grant_as_copy(file, *original) : access_.grant_as_new(file, path_);
  };
  pending_->put_in_place(
      {.replace = rules_.force, .durable = rules_.durable, .sparse = sparse_.has_value(), .grant = grant});
}

void print(std::string_view text) {
  File::duplicate(STDOUT_FILENO, standard_output_name).write(bytes_of(text));
}

}  // namespace refrain::cli
