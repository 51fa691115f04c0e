// The time and memory of each phase, for -v and --stats.
#pragma once

#include "files/report_file.hpp"
#include "refrain/refrain.hpp"
#include "reports/json.hpp"

namespace refrain::cli {

void log_statistics(const std::string& path, const std::string& action, const Statistics& statistics);
Json phases_json(const Statistics& statistics);

/// What --stats collects.
class StatisticsFile {
 public:
  StatisticsFile(const std::string& path, const std::vector<std::string>& inputs);

  void add_input(const Input& input) { file_.add_input(input); }
  void add(const std::string& path, const std::string& action, const Statistics& statistics);
  void write();

 private:
  ReportFile file_;
  Json runs_ = Json::array();
};

}  // namespace refrain::cli
