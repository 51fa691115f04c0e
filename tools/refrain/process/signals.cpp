#include "process/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <tuple>
#include <vector>

namespace refrain::cli {
namespace {

// The last four come from a crash, which a plugin can cause.
constexpr std::array fatal_signals{SIGHUP,  SIGINT,  SIGQUIT, SIGPIPE, SIGALRM, SIGTERM, SIGUSR1,
                                   SIGUSR2, SIGXCPU, SIGABRT, SIGSEGV, SIGBUS,  SIGFPE};

// A signal may arrive on any thread. Whoever holds this lock has the signals blocked, so a handler
// never waits for its own thread.
constinit std::atomic_flag doomed_lock;
constinit std::vector<const char*> doomed_paths;
constinit std::atomic<bool> line_is_dirty = false;

void lock_doomed() {
  while (doomed_lock.test_and_set(std::memory_order_acquire)) sched_yield();
}

sigset_t fatal_set() {
  sigset_t set;
  sigemptyset(&set);
  for (const int number : fatal_signals) sigaddset(&set, number);
  return set;
}

void tidy_up_and_die(int number) {
  // Never unlocked, so that no file is created or put in place from here on.
  lock_doomed();
  for (const char* const path : doomed_paths) {
    if (unlink(path) == 0 || errno != EPERM) continue;
    // An object store may refuse to remove a file that is still being written.
    closefrom(STDERR_FILENO + 1);
    unlink(path);
  }
  if (line_is_dirty) std::ignore = write(STDERR_FILENO, "\r\033[K", 4);
  std::signal(number, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(number);
  // The first process of a container is immune to the default action.
  _exit(128 + number);
}

void install_handlers() {
  static std::atomic_flag installed;
  if (installed.test_and_set()) return;
  struct sigaction action{};
  action.sa_handler = tidy_up_and_die;
  action.sa_mask = fatal_set();
  for (const int number : fatal_signals) {
    // A signal that is already ignored, as under nohup, or handled, as by a sanitizer, is left alone.
    struct sigaction present{};
    if (sigaction(number, nullptr, &present) == 0 && present.sa_handler == SIG_DFL) {
      sigaction(number, &action, nullptr);
    }
  }
}

}  // namespace

SignalGuard::SignalGuard() {
  install_handlers();
  const sigset_t fatal = fatal_set();
  pthread_sigmask(SIG_BLOCK, &fatal, &previous_mask_);
  lock_doomed();
}

SignalGuard::~SignalGuard() {
  doomed_lock.clear(std::memory_order_release);
  pthread_sigmask(SIG_SETMASK, &previous_mask_, nullptr);
}

void SignalGuard::remove_on_signal(const std::string& path) { doomed_paths.push_back(path.c_str()); }

void SignalGuard::forget(const std::string& path) { std::erase(doomed_paths, path.c_str()); }

void erase_line_on_signal(bool erase) {
  install_handlers();
  line_is_dirty = erase;
}

bool line_needs_erasing() { return line_is_dirty; }

}  // namespace refrain::cli
