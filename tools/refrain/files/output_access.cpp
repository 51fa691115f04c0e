#include "files/output_access.hpp"

#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "io/directory.hpp"

namespace refrain::cli {
namespace {

// The mode of a pipe, a socket or a terminal says nothing about the data that comes through it.
bool has_telling_mode(const Input& input) {
  if (S_ISSOCK(input.status().st_mode) || input.is_terminal()) return false;
  struct statfs system{};
  return !S_ISFIFO(input.status().st_mode) || fstatfs(input.file().descriptor(), &system) != 0 ||
         system.f_type != PIPEFS_MAGIC;
}

// Returns the group that the file has afterwards.
gid_t try_group(const File& file, gid_t group) {
  std::ignore = fchown(file.descriptor(), static_cast<uid_t>(-1), group);
  return file.status().st_gid;
}

bool dictates_group(const std::string& directory) {
  struct stat status{};
  return stat(directory.c_str(), &status) == 0 && (status.st_mode & S_ISGID) != 0;
}

}  // namespace

void OutputAccess::add_input(const Input& input) {
  if (has_telling_mode(input) && std::ranges::count(inputs_, input.permissions()) == 0)
    inputs_.push_back(input.permissions());
}

void OutputAccess::grant_as_new(const File& file, const std::string& path) const {
  const std::string directory = directory_of(path);
  Permissions granted = Permissions::of_new_file(file, directory);
  if (!inputs_.empty()) {
    // Unless all may read, another group would let in people whom the shell keeps out.
    if (granted.lets_all_read() && !dictates_group(directory))
      granted = granted.with_group(try_group(file, inputs_.front().group()));
    granted.restrict_to(inputs_.front());
  }
  for (const Permissions& input : inputs_) granted.restrict_to(input.readers());
  if (replaced_) granted.restrict_to(replaced_->readers());
  granted.apply_to(file);
}

void OutputAccess::grant_as_copy(const File& file, const Input& original) const {
  const Permissions& wanted = original.permissions();
  Permissions granted = wanted.with_group(try_group(file, wanted.group()));
  if (granted != wanted) granted.restrict_to(wanted);
  for (const Permissions& input : inputs_) {
    if (input != wanted) granted.restrict_to(input.readers());
  }
  granted.apply_to(file);
  const std::array times{original.status().st_atim, original.status().st_mtim};
  futimens(file.descriptor(), times.data());
  // Only root may give a file away.
  if (std::ranges::all_of(inputs_, [&](const Permissions& input) { return input.lets_read(wanted.owner()); }))
    std::ignore = fchown(file.descriptor(), wanted.owner(), static_cast<gid_t>(-1));
}

}  // namespace refrain::cli
