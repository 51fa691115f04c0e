#pragma once

#include <unistd.h>
#include <set>

#include "api/relay.hpp"
#include "interpreter.hpp"

namespace refrain::python {

/// Runs the library on another thread, while the caller's thread waits without the interpreter's lock,
/// answers signals and calls file objects. refrain/_native.pyi describes the methods. Each takes the tuple of
/// its arguments.
class Task {
 public:
  explicit Task(PyObject* arguments);
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  ~Task();

  /// The child of a fork has none of the threads, so it can neither use nor destroy a task.
  [[nodiscard]] bool is_inherited() const { return process_ != getpid(); }
  Object call(Object (Task::*method)(PyObject*), PyObject* arguments);

  Object compress(PyObject* arguments);
  Object decompress(PyObject* arguments);
  Object factorize(PyObject* arguments);
  Object size(PyObject* arguments);
  Object read_at(PyObject* arguments);

  Object start_compressing(PyObject* arguments);
  Object start_appending(PyObject* arguments);
  Object start_decompressing(PyObject* arguments);
  Object exchange(PyObject* arguments);
  Object has_failed(PyObject* arguments);
  Object close(PyObject* arguments);

 private:
  RandomSource& source();
  Reader& reader();
  [[nodiscard]] uint64_t content_size();
  void warn(const std::string& text);
  void run(const std::function<void()>& work);
  Object start(std::function<void()> work);
  Relay::State wait(Relay::Buffers& buffers);

  pid_t process_ = getpid();
  bool in_call_ = false;
  bool is_stream_ = false;
  bool has_failed_ = false;
  Relay relay_;
  bool has_level_ = false;
  Options options_;
  std::set<std::string> warnings_;
  std::unique_ptr<RandomSource> reference_;
  std::unique_ptr<RandomSource> source_;
  std::unique_ptr<Sink> sink_;
  std::optional<Reader> reader_;
};

}  // namespace refrain::python
