#include "files/task.hpp"

#include "files/output.hpp"
#include "reports/progress_bar.hpp"

namespace refrain::cli {
namespace {

uint64_t scaled(uint64_t bytes, double share) {
  return static_cast<uint64_t>(static_cast<double>(bytes) * share);
}

// What the bar shows: the bytes that the work so far amounts to.
uint64_t bytes_done(const TaskDisplay& display, const Progress& progress, const Work& work, double seconds) {
  if (!display.direction) return display.total_written ? progress.written : progress.read;
  // Until a stage has announced anything, the start of the input has only been looked at.
  if (work.spanned == 0 && progress.written == 0) return 0;
  if (display.direction == Direction::encode) return scaled(progress.read, work.encoded_share());
  if (!display.total_written) return scaled(progress.read, work.share_done());
  const uint64_t archive_size = std::max<uint64_t>(display.total_read.value_or(0), 1);
  return scaled(*display.total_written, work.decoded_share({.share_read = static_cast<double>(progress.read) /
                                                                          static_cast<double>(archive_size),
                                                            .written = progress.written,
                                                            .content_size = *display.total_written,
                                                            .seconds = seconds}));
}

}  // namespace

std::optional<uint64_t> stated_content_size(const Invocation& invocation, Input& input) {
  if (!invocation.wants_progress().value_or(is_watched()) || !input.source().seekable()) return std::nullopt;
  try {
    uint64_t total = 0;
    for (const MemberInfo& member : inspect(input.source())) total += member.content_size;
    return total;
  } catch (const Error&) {
    // Decoding will say what is wrong, and where.
    return std::nullopt;
  }
}

Task::Task(Invocation& invocation, Input& input, TaskDisplay display)
    : invocation_(invocation), path_(input.path()), action_(display.action), options_(invocation.options()) {
  if (invocation.wants_statistics()) options_.statistics = &statistics_;
  const bool meets_terminal =
      input.is_terminal() || (display.output != nullptr && display.output->is_terminal());
  if (!invocation.wants_progress().value_or(is_watched() && !meets_terminal)) return;
  if (!display.total_read) display.total_read = input.source().size_hint();
  total_ = display.total_written ? display.total_written : display.total_read;
  bar_ = std::make_unique<ProgressBar>((action_.empty() ? "" : action_ + " ") + input.name(), total_,
                                       invocation.wants_progress().has_value());
  const auto report = [this, display](const Progress& progress) {
    if (bar_) bar_->update(bytes_done(display, progress, meter_.work(), bar_->seconds()));
    return true;
  };
  options_.progress = report;
  if (display.direction) options_.progress = MeteredProgress{.meter = &meter_, .report = report};
}

Task::~Task() = default;

void Task::finish() {
  if (bar_ && total_) bar_->update(*total_);
  bar_.reset();
  if (options_.statistics != nullptr) invocation_.record(path_, action_, statistics_);
}

}  // namespace refrain::cli
