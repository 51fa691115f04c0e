// Tidying up when a signal ends the process, which then dies of that signal as its parent expects.
#pragma once

#include <csignal>
#include <string>
#include <utility>

namespace refrain::cli {

/// Holds back signals while it exists, so that a file is created or renamed and recorded here in one step.
class SignalGuard {
 public:
  SignalGuard();
  SignalGuard(const SignalGuard&) = delete;
  SignalGuard& operator=(const SignalGuard&) = delete;
  ~SignalGuard();

  /// `path` must stay in place until it is forgotten.
  void remove_on_signal(const std::string& path);
  void forget(const std::string& path);

 private:
  sigset_t previous_mask_{};
};

/// While it exists, a signal removes the file.
class RemovedOnSignal {
 public:
  explicit RemovedOnSignal(std::string path) : path_(std::move(path)) {
    SignalGuard().remove_on_signal(path_);
  }
  RemovedOnSignal(const RemovedOnSignal&) = delete;
  RemovedOnSignal& operator=(const RemovedOnSignal&) = delete;
  ~RemovedOnSignal() { SignalGuard().forget(path_); }

 private:
  std::string path_;
};

/// Says whether the terminal's last line holds something that a signal should erase.
void erase_line_on_signal(bool erase);
bool line_needs_erasing();

}  // namespace refrain::cli
