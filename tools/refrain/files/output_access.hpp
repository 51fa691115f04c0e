#pragma once

#include "files/input.hpp"

namespace refrain::cli {

/// Decides who may use a file that a command has made. It is created private, and opened at the end, but only
/// to those who may read all of its inputs.
class OutputAccess {
 public:
  void add_input(const Input& input);
  /// For a file that the output replaces, whose permissions the shell's `>` would have kept.
  void add_replaced(const std::string& path) { replaced_.emplace(path); }

  /// Gives `file` at most what the shell would give a new file at `path`.
  void grant_as_new(const File& file, const std::string& path) const;
  /// Gives `file` the owner, group, permissions and times of `original`, as far as the system allows.
  void grant_as_copy(const File& file, const Input& original) const;

 private:
  /// The different ones, in order.
  std::vector<Permissions> inputs_;
  std::optional<Permissions> replaced_;
};

}  // namespace refrain::cli
