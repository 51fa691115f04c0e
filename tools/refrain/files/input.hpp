#pragma once

#include <memory>
#include <string>

#include "files/permissions.hpp"
#include "io/spool.hpp"

namespace refrain::cli {

/// The path that stands for standard input or output.
inline constexpr const char* standard_stream = "-";

/// How messages name an input.
std::string input_name(const std::string& path);
/// Whether writing to one would change what is read from the other.
bool is_same_file(const struct stat& a, const struct stat& b);
/// A larger pipe lets the processes at its ends run longer between switches.
void enlarge_pipe(const File& file);

/// A file, or standard input. Its errors leave out the name, which Invocation::for_each_file adds.
class Input {
 public:
  /// With a `role`, such as "the reference file", errors do name it.
  explicit Input(std::string path, const std::string& role = "");

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string name() const { return input_name(path_); }
  /// As it was when the file was opened.
  [[nodiscard]] const struct stat& status() const { return status_; }
  [[nodiscard]] const Permissions& permissions() const { return permissions_; }
  [[nodiscard]] bool is_regular_file() const { return path_ != standard_stream && S_ISREG(status_.st_mode); }
  [[nodiscard]] bool is_terminal() const;

  [[nodiscard]] const File& file() const { return source_.file(); }
  FileSource& source() { return source_; }
  /// In place of source(). A pipe is first copied to a temporary file.
  RandomSource& random_source();

 private:
  std::string path_;
  FileSource source_;
  struct stat status_;
  Permissions permissions_;
  std::unique_ptr<Spool> copy_;
};

/// Refuses to wait for an archive to be typed.
void refuse_terminal_archive(const Input& input);

}  // namespace refrain::cli
