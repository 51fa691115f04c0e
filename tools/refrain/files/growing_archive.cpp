#include "files/growing_archive.hpp"

#include "api/append.hpp"
#include "process/signals.hpp"
#include "reports/text.hpp"

namespace refrain::cli {

void GrowingArchive::add_input(const Input& input) {
  if (struct stat archive{}; stat(path_.c_str(), &archive) == 0 && is_same_file(archive, input.status()))
    throw Error(ErrorCode::io, "cannot append to " + printable(path_) + ": it is also an input");
  access_.add_input(input);
}

void GrowingArchive::add(Source& content, const Options& options, bool same_spec) {
  LockedArchive archive(path_, 0600, options.warn);
  // It ends before the lock does, so a signal never removes what another process has added.
  std::optional<RemovedOnSignal> removal;
  if (archive.is_provisional()) removal.emplace(path_);
  archive.append(content, options, same_spec);
  if (archive.was_created()) created_.emplace(File::duplicate(archive.file().descriptor(), printable(path_)));
}

void GrowingArchive::finish() const {
  if (created_) access_.grant_as_new(*created_, path_);
}

}  // namespace refrain::cli
