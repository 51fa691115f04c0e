// Records how the work of a run depends on itself, if REFRAIN_TRACE names a file. tools/dev/simulate replays
// that on any number of cores. Without the variable, everything here returns at once.
//
// The work of each thread is cut into steps wherever it starts a task, waits for one, or changes its phase. A
// step has the CPU time of its thread, so other load does not matter. The file is written at exit, and has
// two kinds of lines. Each kind is numbered from 0, and refers only to earlier lines.
//
//   label PARENT NAME                      a phase, or the body of a task, within the label PARENT
//   step LABEL NANOSECONDS PREDECESSOR...
#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <typeinfo>
#include <vector>

namespace refrain::trace {

void begin_phase(std::string_view name);
void end_phase();

/// Where a thread is: its latest step and its label, and the time on its clock unless it is waiting.
struct Position {
  std::size_t step = 0;
  std::size_t label = 0;
  std::uint64_t since = 0;
  bool is_waiting = false;
};

/// Tasks that one thread starts, and that one waits for.
class Fork {
 public:
  /// Call it before the tasks start. The type of their `body` names them.
  void open(const std::type_info& body);

 private:
  friend class Task;
  friend class Join;
  Position origin_;
  std::vector<std::size_t> ends_;
};

/// The calling thread runs a task of `fork` in this scope.
class Task {
 public:
  explicit Task(Fork& fork);
  ~Task();
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;

 private:
  Fork& fork_;
  Position before_;
};

/// The calling thread waits for the tasks of `fork` in this scope.
class Join {
 public:
  explicit Join(Fork& fork);
  ~Join();
  Join(const Join&) = delete;
  Join& operator=(const Join&) = delete;

 private:
  Fork& fork_;
};

/// A count that one thread raises and another waits for, such as that of the bytes in a pipe.
class Counter {
 public:
  void raise_to(std::uint64_t count);
  /// What the calling thread does next needs the count to be at least this.
  void need(std::uint64_t count);

 private:
  // The step that reached each count.
  std::map<std::uint64_t, std::size_t> steps_;
};

}  // namespace refrain::trace
