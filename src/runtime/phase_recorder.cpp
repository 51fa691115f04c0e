#include "runtime/phase_recorder.hpp"

#include <algorithm>

#include "runtime/resources.hpp"

namespace refrain {

using namespace std::chrono_literals;

PhaseRecorder::PhaseRecorder()
    : sampler_([this](const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (!stopping_.wait_for(lock, stop, 5ms, [&] { return stop.stop_requested(); })) sample();
      }) {}

PhaseRecorder::Entry& PhaseRecorder::entry(std::string_view name) {
  const auto found =
      std::ranges::find(entries_, name, [](const Entry& e) -> std::string_view { return e.totals.name; });
  return found != entries_.end() ? *found
                                 : entries_.emplace_back(Entry{.totals = {.name = std::string(name)}});
}

void PhaseRecorder::sample() {
  // Some phases start thousands of times a second.
  if (Clock::now() - sampled_ > 1ms) {
    resident_ = resident_memory();
    sampled_ = Clock::now();
  }
  peak_ = std::max(peak_, resident_);
  for (Entry& phase : entries_) {
    if (phase.running > 0) phase.totals.peak_memory = std::max(phase.totals.peak_memory, resident_);
  }
}

void PhaseRecorder::begin(std::string_view name) {
  const std::scoped_lock lock(mutex_);
  Entry& phase = entry(name);
  if (phase.running++ == 0) phase.since = Clock::now();
}

void PhaseRecorder::end(std::string_view name) {
  const std::scoped_lock lock(mutex_);
  sample();
  Entry& phase = entry(name);
  if (--phase.running == 0)
    phase.totals.seconds += std::chrono::duration<double>(Clock::now() - phase.since).count();
}

void PhaseRecorder::report(Statistics& statistics) {
  const std::scoped_lock lock(mutex_);
  sample();
  statistics.seconds = std::chrono::duration<double>(Clock::now() - start_).count();
  statistics.peak_memory = peak_;
  statistics.phases.clear();
  for (const Entry& phase : entries_) statistics.phases.push_back(phase.totals);
}

}  // namespace refrain
