#include "reports/progress_bar.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <condition_variable>
#include <mutex>

#include "process/signals.hpp"
#include "reports/messages.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {
namespace {

// Shorter work needs no bar, and five drawings a second look smooth at little cost.
constexpr std::chrono::milliseconds first_drawing{1000};
constexpr std::chrono::milliseconds between_drawings{200};

size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

// A job that was sent to the background must not draw over the prompt.
bool in_background() {
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  return foreground > 0 && foreground != getpgrp();
}

std::string clock_text(double seconds) {
  const auto whole = static_cast<uint64_t>(std::min(seconds + 0.5, 1e9));
  const auto two_digits = [](uint64_t value) { return (value < 10 ? ":0" : ":") + std::to_string(value); };
  if (whole < 3600) return std::to_string(whole / 60) + two_digits(whole % 60);
  return std::to_string(whole / 3600) + two_digits(whole / 60 % 60) + two_digits(whole % 60);
}

// A character never takes more columns than it has bytes, so a label cut by bytes always fits.
std::string shortened(const std::string& label, size_t width) {
  if (label.size() <= width) return label;
  if (width < 4) return "";
  size_t start = label.size() - (width - 3);
  while (start < label.size() && (label[start] & 0xC0) == 0x80) ++start;
  return "..." + label.substr(start);
}

}  // namespace

ProgressBar::ProgressBar(std::string label, std::optional<uint64_t> total, bool asked_for)
    : label_(std::move(label)),
      total_(total),
      asked_for_(asked_for),
      drawer_([this](const std::stop_token& stop) { draw_until(stop); }) {}

double ProgressBar::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void ProgressBar::draw_until(const std::stop_token& stop) const {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any stopping;
  const bool on_terminal = isatty(STDERR_FILENO) != 0;
  // The last column is left free, since some terminals wrap as soon as it is filled.
  const auto draw = [&] {
    write_message("\r" + line(terminal_columns() - 1) + (on_terminal ? "\033[K" : ""));
  };
  bool drawn = false;
  for (auto pause = asked_for_ ? between_drawings : first_drawing;
       !stopping.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); });
       pause = between_drawings) {
    drawn = !in_background();
    erase_line_on_signal(drawn && on_terminal);
    if (drawn) draw();
  }
  if (asked_for_ && !in_background()) {
    draw();
    write_message("\n");
  } else if (drawn) {
    write_message("\r\033[K");
  }
  if (drawn) erase_line_on_signal(false);
}

std::string ProgressBar::line(size_t columns) const {
  // A wider bar tells no more than the percentage beside it, and a narrower one hardly moves.
  constexpr size_t widest_bar = 40;
  constexpr size_t narrowest_bar = 10;
  const uint64_t done = done_.load(std::memory_order_relaxed);
  const double elapsed = seconds();
  const uint64_t total = total_.value_or(0);
  const double share = total > 0 ? std::min(static_cast<double>(done) / static_cast<double>(total), 1.0) : 0;

  // A stage that reads everything before it works gives no ground for an estimate.
  const std::string time = share > 0 && share < 1 ? clock_text(elapsed * (1 - share) / share) + " left"
                                                  : clock_text(elapsed) + " spent";
  const std::string rate = readable_size(static_cast<uint64_t>(static_cast<double>(done) / elapsed)) + "/s";
  std::string figures =
      right_aligned(readable_size(done), 10) + right_aligned(rate, 12) + right_aligned(time, 14);
  if (total > 0) figures.insert(0, right_aligned(std::to_string(static_cast<int>(share * 100)) + "%", 5));
  if (figures.size() >= columns) return figures.substr(figures.size() - columns);

  const size_t room = columns - figures.size();
  if (total == 0 || room < 2 * (narrowest_bar + 3)) return shortened(label_, room) + figures;
  const std::string label = shortened(label_, room - narrowest_bar - 3);
  const size_t width = std::min(room - label.size() - 3, widest_bar);
  const auto filled = static_cast<size_t>(share * static_cast<double>(width));
  return label + " [" + std::string(filled, '#') + std::string(width - filled, '-') + "]" + figures;
}

}  // namespace refrain::cli
