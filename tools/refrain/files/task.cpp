#include "files/task.hpp"

#include "files/output.hpp"
#include "files/work_share.hpp"
#include "reports/progress_bar.hpp"

namespace refrain::cli {
namespace {

uint64_t scaled(uint64_t bytes, double share) {
  return static_cast<uint64_t>(static_cast<double>(bytes) * share);
}

// What the bar shows: the bytes that the work so far amounts to.
uint64_t bytes_done(const TaskDisplay& display, const Progress& progress, double seconds) {
  const Work& work = progress.work;
  if (!display.direction) return display.total_written ? progress.written : progress.read;
  // Until a stage has announced anything, the start of the input has only been looked at.
  if (work.spanned == 0 && progress.written == 0) return 0;
  if (display.direction == Direction::encode) return scaled(progress.read, encoded_share(work));
  if (!display.total_written) return scaled(progress.read, share_done(work));
  return scaled(*display.total_written,
                decoded_share(progress, display.total_read.value_or(0), *display.total_written, seconds));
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
  options_.progress = [this, display](const Progress& progress) {
    if (bar_) bar_->update(bytes_done(display, progress, bar_->seconds()));
    return true;
  };
}

Task::~Task() = default;

void Task::finish() {
  if (bar_ && total_) bar_->update(*total_);
  bar_.reset();
  if (options_.statistics != nullptr) invocation_.record(path_, action_, statistics_);
}

}  // namespace refrain::cli
