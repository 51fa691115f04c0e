#include "files/report_file.hpp"

#include "arguments/options.hpp"
#include "refrain/refrain.hpp"
#include "reports/text.hpp"

namespace refrain::cli {

void refuse_input_path(const std::string& option, const std::string& path,
                       const std::vector<std::string>& inputs) {
  struct stat own{};
  if (stat(path.c_str(), &own) != 0) return;
  for (const std::string& input : inputs) {
    const char* const name = input == standard_stream ? "/dev/stdin" : input.c_str();
    if (struct stat other{}; stat(name, &other) == 0 && is_same_file(own, other))
      throw_usage(option + ": " + printable(path) + " is an input too");
  }
}

ReportFile::ReportFile(std::string path, std::string_view opening, const std::vector<std::string>& inputs)
    : path_(std::move(path)), opening_(opening), output_(path_, {.force = true}) {
  refuse_input_path("--stats", path_, inputs);
  if (struct stat own{}; stat(path_.c_str(), &own) == 0 && S_ISBLK(own.st_mode))
    throw_usage("--stats: " + printable(path_) + " is a block device");
  refuse_other_content();
}

void ReportFile::refuse_other_content() const {
  if (struct stat own{}; !output_.is_new_file() || stat(path_.c_str(), &own) != 0) return;
  // Where nothing can be renamed, the file at the path is this report.
  if (output_.temporary_path() == path_) return;
  std::vector<uint8_t> found(opening_.size());
  if (open_source(path_)->fill(found) > 0 && text_of(found) != opening_) {
    throw Error(ErrorCode::io,
                "--stats: " + printable(path_) + " exists and holds something else; remove it first");
  }
}

void ReportFile::write(std::string_view report) {
  output_.write(bytes_of(report));
  refuse_other_content();
  output_.commit();
}

}  // namespace refrain::cli
