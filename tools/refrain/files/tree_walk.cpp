#include "files/tree_walk.hpp"

#include <algorithm>
#include <filesystem>

#include "files/pending_file.hpp"
#include "reports/text.hpp"

namespace refrain::cli {

void walk_tree(const std::string& directory, Invocation& invocation,
               const std::function<void(const std::string& path)>& visit) {
  namespace fs = std::filesystem;
  const auto report = [&](const std::string& path, const std::string& action, const std::error_code& error) {
    report_failure(printable(path), SystemError(action, error.value()));
    invocation.fail();
  };
  // Listed first, so that the files which are written meanwhile are not met.
  std::vector<fs::path> paths;
  std::error_code error;
  for (fs::directory_iterator entry(directory, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    paths.push_back(entry->path());
  }
  if (error) report(directory, "cannot list", error);
  std::ranges::sort(paths);
  for (const fs::path& path : paths) {
    const fs::file_status status = fs::symlink_status(path, error);
    if (error) {
      report(path, "cannot examine", error);
    } else if (fs::is_directory(status)) {
      walk_tree(path, invocation, visit);
    } else if (is_pending_name(path.filename().native())) {
      warn(printable(path.native()) + ": skipped, since it is named like a temporary file of refrain");
    } else if (fs::is_regular_file(status)) {
      visit(path);
    } else {
      warn(printable(path.native()) + ": skipped, since it is " +
           (fs::is_symlink(status) ? "a symbolic link" : "not a regular file"));
    }
  }
}

}  // namespace refrain::cli
