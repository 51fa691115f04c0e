#pragma once

#include "files/output.hpp"

namespace refrain::cli {

/// Refuses the `path` of `option` if it is one of `inputs`. Opening those here would use up a pipe.
void refuse_input_path(const std::string& option, const std::string& path,
                       const std::vector<std::string>& inputs);

/// The file of --stats. It replaces only an empty file or an earlier report, so no data is lost if the user
/// forgets its name, or gives the name of the output.
class ReportFile {
 public:
  /// Every report starts with `opening`. Fails at once if it cannot be written, or is one of `inputs`.
  ReportFile(std::string path, std::string_view opening, const std::vector<std::string>& inputs);

  void add_input(const Input& input) { output_.add_input(input); }
  void write(std::string_view report);

 private:
  void refuse_other_content() const;

  std::string path_;
  std::string opening_;
  Output output_;
};

}  // namespace refrain::cli
