// Measures how repetitive a file is; see docs/analyze.md.
#include <algorithm>

#include "analysis/measure_report.hpp"
#include "analysis/text_command.hpp"
#include "pipeline/spec.hpp"
#include "refrain/text.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

class Analyze final : public TextCommand {
  Usage describe() override {
    return {.summary = "Measure how repetitive a file is",
            .options = {flag_option("--json", "print one object", json_),
                        {"--only", "LIST", "only these measures, with commas between them",
                         [this](const std::string& list) { select(list); }},
                        number_option("--longest-repeat", "K",
                                      "also find the longest substring that occurs K times",
                                      request_.repeat_times, 1)},
            .details = "The measures are " + join(measure_names(), ", ") +
                       ". It holds the file in memory, and picks algorithms that fit --memory beside it.\n"
                       "Example: refrain analyze --only lz77,bwt_runs,delta FILE"};
  }

  // Names read the same in any case, with hyphens, and with spaces around or between them.
  void select(std::string list) {
    for (char& letter : list) {
      const auto byte = static_cast<unsigned char>(letter);
      letter = std::isspace(byte) != 0 ? ',' : letter == '-' ? '_' : static_cast<char>(std::tolower(byte));
    }
    const std::vector<std::string> names = measure_names();
    const std::vector<std::string> words = split(list, ',');
    if (words.empty()) throw_usage("expected some of " + join(names, ", "));
    for (const std::string& word : words) {
      const auto found = std::ranges::find(names, word);
      if (found == names.end())
        throw_usage(quote(word) + " is not one of " + join(names, ", ") + suggest(word, names));
      request_.measures.insert(static_cast<Measure>(found - names.begin()));
    }
  }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    if (request_.measures.empty()) select(join(measure_names(), ","));
    const Measures measures = measure(text, request_, context);
    out.write(bytes_of((json_ ? measures_json : measures_table)(request_, measures, text)));
  }

  MeasureRequest request_;
  bool json_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(analyze) { return std::make_unique<refrain::cli::Analyze>(); }
