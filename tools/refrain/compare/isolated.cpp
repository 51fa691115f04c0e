#include "compare/isolated.hpp"

#include <cstring>
#include <iomanip>
#include <sstream>

#include "process/child_process.hpp"
#include "reports/messages.hpp"

namespace refrain::cli {
namespace {

std::string packed(const Statistics& statistics) {
  std::ostringstream out;
  out << std::setprecision(17) << std::quoted(statistics.spec) << statistics.read << ' ' << statistics.written
      << ' ' << statistics.seconds;
  for (const PhaseStatistics& phase : statistics.phases)
    out << std::quoted(phase.name) << phase.seconds << ' ' << phase.peak_memory;
  return out.str();
}

Statistics unpacked(const ChildOutcome& child) {
  std::istringstream in(child.report);
  Statistics statistics;
  in >> std::quoted(statistics.spec) >> statistics.read >> statistics.written >> statistics.seconds;
  statistics.peak_memory = child.peak_memory;
  for (PhaseStatistics phase; in >> std::quoted(phase.name) >> phase.seconds >> phase.peak_memory;) {
    statistics.phases.push_back(phase);
    // The kernel's counters lag a little, so a sample can lie above its peak.
    statistics.peak_memory = std::max(statistics.peak_memory, phase.peak_memory);
  }
  return statistics;
}

}  // namespace

Statistics run_isolated(const std::function<Statistics()>& work) {
  const ChildOutcome child = run_in_child([&] { return packed(work()); });
  if (child.signal != 0) {
    throw Error(ErrorCode::io, std::string("the run was ended by a signal: ") + strsignal(child.signal));
  }
  if (child.report.empty()) throw Error(ErrorCode::io, "the run ended without a result");
  if (child.status != exit_success) throw Error(ErrorCode::io, child.report);
  return unpacked(child);
}

}  // namespace refrain::cli
