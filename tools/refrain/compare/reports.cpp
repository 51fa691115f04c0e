#include "compare/reports.hpp"

#include <array>

#include "files/input.hpp"
#include "reports/statistics.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {
namespace {

// The spec comes last, where its length cannot push the figures out of line.
std::string table_line(const std::array<std::string, 6>& figures, const std::string& spec) {
  constexpr std::array<size_t, 6> widths{12, 8, 10, 11, 11, 11};
  std::string line;
  for (size_t i = 0; i < figures.size(); ++i) line += " " + right_aligned(figures[i], widths[i]);
  return line + "  " + spec + "\n";
}

Json pass_json(const Statistics& pass) {
  return {{"seconds", pass.seconds}, {"peak_memory", pass.peak_memory}, {"phases", phases_json(pass)}};
}

Json trial_json(const Comparison& comparison, const Trial& trial) {
  Json json = {{"spec", trial.contender.level ? level_spec(*trial.contender.level) : trial.contender.spec},
               {"level", or_null(trial.contender.level)},
               {"round_trip", trial.succeeded()}};
  if (trial.succeeded()) {
    json.update({{"resolved_spec", trial.compression.spec},
                 {"archive_size", trial.archive_size()},
                 {"ratio", static_cast<double>(comparison.size) / static_cast<double>(trial.archive_size())},
                 {"compress", pass_json(trial.compression)},
                 {"decompress", pass_json(trial.decompression)}});
  } else {
    json["error"] = trial.failure;
  }
  return json;
}

}  // namespace

std::string speed_text(double megabytes_per_second) {
  return decimal(megabytes_per_second, megabytes_per_second < 10 ? 2 : megabytes_per_second < 100 ? 1 : 0);
}

std::string table_head(const Comparison& comparison) {
  return input_name(comparison.path) + ": " + std::to_string(comparison.size) + " bytes\n" +
         table_line({"bytes", "ratio", "comp. MB/s", "comp. peak", "dec. MB/s", "dec. peak"}, "spec");
}

std::string table_row(const Comparison& comparison, const Trial& trial) {
  const std::string label = printable(trial.contender.label());
  if (!trial.succeeded()) return table_line({"failed", "-", "-", "-", "-", "-"}, label);
  return table_line(
      {std::to_string(trial.archive_size()), ratio_text(comparison.size, trial.archive_size()),
       speed_text(comparison.speed(trial.compression)), readable_size(trial.compression.peak_memory),
       speed_text(comparison.speed(trial.decompression)), readable_size(trial.decompression.peak_memory)},
      label);
}

Json comparisons_json(std::span<const Comparison> comparisons) {
  Json files = Json::array();
  for (const Comparison& comparison : comparisons) {
    Json runs = Json::array();
    for (const Trial& trial : comparison.trials) runs.push_back(trial_json(comparison, trial));
    files.push_back(file_json(comparison.path, {{"content_size", comparison.size}, {"runs", runs}}));
  }
  return files;
}

}  // namespace refrain::cli
