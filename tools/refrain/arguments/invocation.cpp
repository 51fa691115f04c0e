#include "arguments/invocation.hpp"

#include "io/pages.hpp"
#include "reports/statistics.hpp"

namespace refrain::cli {

Invocation::Invocation(std::string command, Settings settings, const std::vector<std::string>& operands)
    : command_(std::move(command)), settings_(std::move(settings)) {
  // Under a higher limit the heaps do not matter, and fresh pages cost a few percent of the time.
  if (settings_.memory != 0 && settings_.memory < GiB) return_freed_blocks();
  if (!settings_.statistics_path.empty()) {
    statistics_ = std::make_unique<StatisticsFile>(settings_.statistics_path, operands);
  }
}

Invocation::~Invocation() = default;

void Invocation::for_each_file(const std::vector<std::string>& paths,
                               const std::function<void(Input&)>& work) {
  for (const std::string& path : paths.empty() ? std::vector<std::string>{standard_stream} : paths) {
    try {
      Input input(path);
      add_input(input);
      work(input);
    } catch (const std::exception& error) {
      if (is_broken_pipe(error)) throw;
      status_ = std::max(status_, report_failure(input_name(path), error));
    }
  }
}

void Invocation::add_input(const Input& input) {
  if (statistics_) statistics_->add_input(input);
}

bool Invocation::wants_statistics() const { return statistics_ || is_logging(); }

void Invocation::record(const std::string& path, const std::string& action, const Statistics& statistics) {
  const std::string& named = action.empty() ? command_ : action;
  log_statistics(path, named, statistics);
  if (statistics_) statistics_->add(path, named, statistics);
}

int Invocation::finish() {
  if (statistics_) statistics_->write();
  return status_;
}

}  // namespace refrain::cli
