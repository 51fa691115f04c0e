#include "arguments/archive_options.hpp"

namespace refrain::cli {

Option ArchiveOptions::reference_option() {
  return text_option("--ref", "FILE", "the reference file to compress against; decoding needs the same one",
                     reference_path_);
}

Option ArchiveOptions::reference_aliases() {
  return rare(text_option("-D,--patch-from", "FILE", "the same as --ref", reference_path_));
}

Option ArchiveOptions::max_output_option() {
  return size_option("--max-output", "SIZE", "fail rather than decode more than this from one archive",
                     max_output_);
}

void ArchiveOptions::open(Invocation& invocation, const std::vector<std::string>& paths) {
  if (reference_path_.empty()) return;
  if (reference_path_ == standard_stream &&
      (paths.empty() || std::ranges::find(paths, standard_stream) != paths.end())) {
    throw_usage("standard input cannot be both the reference and an input");
  }
  reference_ = std::make_unique<Input>(reference_path_, "the reference file");
  invocation.add_input(*reference_);
}

void ArchiveOptions::apply_to(Options& options) const {
  options.reference = reference_ ? &reference_->random_source() : nullptr;
  options.max_output = max_output_;
}

}  // namespace refrain::cli
