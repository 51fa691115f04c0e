#include "arguments/command.hpp"
#include "files/output.hpp"
#include "reports/archive_info.hpp"

namespace refrain::cli {
namespace {

class Info final : public Command {
 public:
  Usage usage() override {
    return {.summary = "Show the spec, sizes, members and reference of archives",
            .operands = {.synopsis = "[FILE...]", .max = unlimited},
            .options = {flag_option("--json", "print an array with an object for each archive", json_)},
            .details =
                "It decodes nothing, and of a file it reads only the ends; 'refrain test' checks the rest."};
  }

  void run(Invocation& invocation, const std::vector<std::string>& paths) override {
    Json archives = Json::array();
    ArchiveListing listing;
    invocation.for_each_file(paths, [&](Input& input) {
      refuse_terminal_archive(input);
      const ArchiveInfo info = read_info(input);
      if (json_) {
        archives.push_back(info_json(input, info));
      } else {
        listing.print_details(input, info);
      }
      if (!info.damage.empty()) throw Error(ErrorCode::corrupt, info.damage);
    });
    if (json_) print(json_text(archives));
  }

 private:
  bool json_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(info) { return std::make_unique<refrain::cli::Info>(); }
