// Runs specs and levels side by side; see docs/compare.md.
#include "arguments/command.hpp"
#include "compare/reports.hpp"
#include "compare/trial.hpp"
#include "files/report_file.hpp"
#include "io/streams.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

class Compare final : public Command {
 public:
  Usage usage() override {
    std::vector<Option> options{{"-a,--algorithm", "SPEC", "a pipeline to run; give it once for each",
                                 [this](const std::string& spec) { contenders_.push_back({.spec = spec}); }}};
    for (int level = min_level; level <= max_level; ++level) {
      options.push_back(action_option("-" + std::to_string(level),
                                      level == min_level ? "a level to run; likewise up to -9" : "",
                                      [this, level] { contenders_.push_back({.level = level}); }));
    }
    options.push_back(flag_option("--json", "print an array with an object for each file", json_));
    options.push_back(
        text_option("--html", "OUT", "also write a page with plots and each run's phases", html_path_));
    options.push_back(force_option(force_));
    return {.summary = "Run specs and levels side by side, and show size, speed and peak memory",
            .operands = {.synopsis = "FILE...", .min = 1, .max = unlimited},
            .options = std::move(options),
            .shared = Shared::resources,
            .details =
                "Every round trip is checked. Without -a or a level, it runs -1, -3, -6, -9, zstd and "
                "bwt:encode(cm).\n"
                "Example: refrain compare -3 -a 'lz78(cht,bit)' -a 'bwt:encode(cm)' --html report.html FILE"};
  }

  void run(Invocation& invocation, const std::vector<std::string>& paths) override {
    if (contenders_.empty()) {
      contenders_ = {{.level = 1}, {.level = 3},     {.level = 6},
                     {.level = 9}, {.spec = "zstd"}, {.spec = "bwt:encode(cm)"}};
    }
    // Mistakes are found before any time is spent.
    for (const Contender& contender : contenders_) {
      if (!contender.level) resolve_spec(contender.spec);
    }
    std::optional<Output> page;
    if (!html_path_.empty()) {
      if (json_ && html_path_ == standard_stream)
        throw_usage("--json and --html cannot share standard output");
      refuse_input_path("--html", html_path_, paths);
      page.emplace(html_path_, OutputRules{.force = force_});
    }
    invocation.for_each_file(paths, [&](Input& input) {
      if (page) page->add_input(input);
      compare_on(invocation, input);
    });
    if (json_) print(json_text(comparisons_json(comparisons_)));
    if (page && !comparisons_.empty()) {
      page->write(bytes_of(comparisons_html(comparisons_)));
      page->commit();
    }
  }

 private:
  void compare_on(Invocation& invocation, Input& input) {
    const auto show = [&](const std::string& text) {
      if (!json_ && html_path_ != standard_stream) print(text);
    };
    // The file is read once beforehand, or only the first contender would have to wait for the disk.
    Slice content(input.random_source());
    NullSink nowhere;
    copy_all(content, nowhere);
    Comparison comparison{.path = input.path(), .size = content.size()};
    show((comparisons_.empty() ? "" : "\n") + table_head(comparison));
    for (const Contender& contender : contenders_) {
      const Trial& trial = comparison.trials.emplace_back(run_trial(invocation, input, contender));
      show(table_row(comparison, trial));
      if (trial.succeeded()) {
        invocation.record(input.path(), "compress", trial.compression);
        invocation.record(input.path(), "decompress", trial.decompression);
      } else {
        report_failure(input.name() + ": " + printable(contender.label()),
                       Error(ErrorCode::io, trial.failure));
        invocation.fail();
      }
    }
    comparisons_.push_back(std::move(comparison));
  }

  std::vector<Contender> contenders_;
  bool json_ = false;
  std::string html_path_;
  bool force_ = false;
  std::vector<Comparison> comparisons_;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(compare) { return std::make_unique<refrain::cli::Compare>(); }
