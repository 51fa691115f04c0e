#include "reports/statistics.hpp"

#include "arguments/options.hpp"
#include "reports/messages.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {
namespace {

constexpr std::string_view statistics_opening = "{\n  \"refrain_version\":";

std::string cost_text(double seconds, uint64_t peak_memory) {
  return decimal(seconds, 3) + " s, peak memory " + readable_size(peak_memory);
}

}  // namespace

void log_statistics(const std::string& path, const std::string& action, const Statistics& statistics) {
  log_verbose(input_name(path) + ": " + action + (statistics.spec.empty() ? "" : " " + statistics.spec) +
              ": read " + std::to_string(statistics.read) + " bytes, wrote " +
              std::to_string(statistics.written) + ", " +
              cost_text(statistics.seconds, statistics.peak_memory));
  for (const PhaseStatistics& phase : statistics.phases) {
    log_verbose("  " + printable(phase.name) + ": " + cost_text(phase.seconds, phase.peak_memory));
  }
}

Json phases_json(const Statistics& statistics) {
  Json phases = Json::array();
  for (const PhaseStatistics& phase : statistics.phases) {
    phases.push_back({{"name", phase.name}, {"seconds", phase.seconds}, {"peak_memory", phase.peak_memory}});
  }
  return phases;
}

StatisticsFile::StatisticsFile(const std::string& path, const std::vector<std::string>& inputs)
    : file_(path, statistics_opening, inputs) {
  if (path == standard_stream)
    throw_usage("--stats takes a file; /dev/stderr keeps them apart from the output");
}

void StatisticsFile::add(const std::string& path, const std::string& action, const Statistics& statistics) {
  runs_.push_back(file_json(path, {{"action", action},
                                   {"spec", statistics.spec},
                                   {"read", statistics.read},
                                   {"written", statistics.written},
                                   {"seconds", statistics.seconds},
                                   {"peak_memory", statistics.peak_memory},
                                   {"phases", phases_json(statistics)}}));
}

void StatisticsFile::write() { file_.write(json_text({{"refrain_version", version()}, {"runs", runs_}})); }

}  // namespace refrain::cli
