#pragma once

#include <memory>

#include "arguments/invocation.hpp"
#include "arguments/options.hpp"

namespace refrain::cli {

/// --ref and --max-output, for the commands that write or read archives.
class ArchiveOptions {
 public:
  Option reference_option();
  /// What zstd calls a reference.
  Option reference_aliases();
  Option max_output_option();

  /// Opens the reference, if one was named. `paths` are the command's other inputs.
  void open(Invocation& invocation, const std::vector<std::string>& paths);
  /// Null without --ref.
  [[nodiscard]] const Input* reference() const { return reference_.get(); }
  void apply_to(Options& options) const;

 private:
  std::string reference_path_;
  std::unique_ptr<Input> reference_;
  std::optional<uint64_t> max_output_;
};

}  // namespace refrain::cli
