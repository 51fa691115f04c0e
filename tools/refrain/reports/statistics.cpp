#include "reports/statistics.hpp"

#include <array>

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

StatisticsFile::StatisticsFile(std::string path, const std::vector<std::string>& inputs)
    : path_(std::move(path)), output_(path_, {.force = true}) {
  if (path_ == standard_stream)
    throw_usage("--stats takes a file; /dev/stderr keeps them apart from the output");
  struct stat own{};
  if (stat(path_.c_str(), &own) != 0) return;
  for (const std::string& input : inputs) {
    if (struct stat other{}; stat(input.c_str(), &other) == 0 && is_same_file(own, other)) {
      throw_usage("--stats: " + printable(path_) + " is an input too");
    }
  }
  if (S_ISBLK(own.st_mode)) throw_usage("--stats: " + printable(path_) + " is a block device");
  refuse_other_content();
}

void StatisticsFile::refuse_other_content() const {
  if (struct stat own{}; !output_.is_new_file() || stat(path_.c_str(), &own) != 0) return;
  std::array<uint8_t, statistics_opening.size()> opening{};
  if (open_source(path_)->fill(opening) > 0 && text_of(opening) != statistics_opening) {
    throw Error(ErrorCode::io,
                "--stats: " + printable(path_) + " exists and holds something else; remove it first");
  }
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

void StatisticsFile::write() {
  output_.write(bytes_of(json_text({{"refrain_version", version()}, {"runs", runs_}})));
  refuse_other_content();
  output_.commit();
}

}  // namespace refrain::cli
