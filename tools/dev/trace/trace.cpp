#include "trace/trace.hpp"

#include <cxxabi.h>

#include <cstdlib>
#include <ctime>
#include <fstream>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

namespace refrain::trace {
namespace {

thread_local Position position;

uint64_t thread_time() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<uint64_t>((now.tv_sec * 1'000'000'000) + now.tv_nsec);
}

std::string demangled(const std::string& name) {
  const std::unique_ptr<char, decltype(&std::free)> text(
      abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), &std::free);
  return text ? text.get() : name;
}

struct Label {
  size_t parent = 0;
  std::string name;
  bool is_type = false;

  auto operator<=>(const Label&) const = default;
};

struct Recording {
  std::mutex mutex;
  std::vector<Label> labels{{.name = "process"}};
  std::map<Label, size_t> label_numbers;
  std::string steps = "step 0 0\n";
  size_t step_count = 1;

  size_t number_of(const Label& label) {
    const auto [entry, is_new] = label_numbers.try_emplace(label, labels.size());
    if (is_new) labels.push_back(label);
    return entry->second;
  }

  // Adds a step to the calling thread, which also follows `others`.
  void add_step(uint64_t time, const std::vector<size_t>& others = {}) {
    steps += "step " + std::to_string(position.label) + " " + std::to_string(time) + " " +
             std::to_string(position.step);
    for (const size_t other : others) steps += " " + std::to_string(other);
    steps += "\n";
    position.step = step_count++;
  }
};

// Holds the lock of the recording. It ends the step of the calling thread, and starts the next afterwards, so
// that recording takes none of their time.
class Cut {
 public:
  explicit Cut(Recording& recording) : now_(thread_time()), lock_(recording.mutex) {
    if (!position.is_waiting) recording.add_step(now_ - position.since);
  }
  ~Cut() {
    lock_.unlock();
    position.since = thread_time();
  }
  Cut(const Cut&) = delete;
  Cut& operator=(const Cut&) = delete;

 private:
  uint64_t now_;
  std::unique_lock<std::mutex> lock_;
};

class TraceFile {
 public:
  TraceFile() {
    const char* const path = secure_getenv("REFRAIN_TRACE");
    if (path == nullptr || *path == 0) return;
    path_ = path;
    recording = std::make_unique<Recording>();
  }
  ~TraceFile() {
    if (!recording) return;
    const Cut cut(*recording);
    std::ofstream out(path_);
    for (const Label& label : recording->labels)
      out << "label " << label.parent << " " << (label.is_type ? demangled(label.name) : label.name) << "\n";
    out << recording->steps;
  }
  TraceFile(const TraceFile&) = delete;
  TraceFile& operator=(const TraceFile&) = delete;

  std::unique_ptr<Recording> recording;

 private:
  std::string path_;
};

Recording* recording() {
  static const TraceFile file;
  return file.recording.get();
}

bool is_on() { return recording() != nullptr; }

}  // namespace

void begin_phase(std::string_view name) {
  if (!is_on()) return;
  const Cut cut(*recording());
  position.label = recording()->number_of({.parent = position.label, .name = std::string(name)});
}

void end_phase() {
  if (!is_on()) return;
  const Cut cut(*recording());
  position.label = recording()->labels[position.label].parent;
}

void Fork::open(const std::type_info& body) {
  if (!is_on()) return;
  const Cut cut(*recording());
  origin_ = {
      .step = position.step,
      .label = recording()->number_of({.parent = position.label, .name = body.name(), .is_type = true})};
}

// A worker has no work of its own, so its time before and between tasks is not counted.
Task::Task(Fork& fork) : fork_(fork) {
  if (!is_on()) return;
  position.is_waiting = position.is_waiting || position.step == 0;
  const Cut cut(*recording());
  before_ = std::exchange(position, fork_.origin_);
}

Task::~Task() {
  if (!is_on()) return;
  const Cut cut(*recording());
  fork_.ends_.push_back(std::exchange(position, before_).step);
}

Join::Join(Fork& fork) : fork_(fork) {
  if (!is_on()) return;
  const Cut cut(*recording());
  position.is_waiting = true;
}

Join::~Join() {
  if (!is_on()) return;
  const Cut cut(*recording());
  recording()->add_step(0, std::exchange(fork_.ends_, {}));
  position.is_waiting = false;
}

void Counter::raise_to(uint64_t count) {
  if (!is_on()) return;
  const Cut cut(*recording());
  steps_.try_emplace(count, position.step);
}

void Counter::need(uint64_t count) {
  if (!is_on() || count == 0) return;
  const Cut cut(*recording());
  const auto reached = steps_.erase(steps_.begin(), steps_.lower_bound(count));
  if (reached != steps_.end()) recording()->add_step(0, {reached->second});
}

}  // namespace refrain::trace
