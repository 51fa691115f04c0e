// What pybind11 lacks: plain views of bytes, and a handling of the interpreter's lock that survives shutdown.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <unistd.h>

#include "api/relay.hpp"

namespace refrain::python {

namespace py = pybind11;

/// For the results of Python's functions that pybind11 does not wrap, or whose exception it would replace.
template <typename Object>
Object checked(PyObject* result) {
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<Object>(result);
}

inline std::string to_path(py::handle path) {
  PyObject* encoded = nullptr;
  PyUnicode_FSConverter(path.ptr(), static_cast<void*>(&encoded));
  return checked<py::bytes>(encoded);
}

/// Keeps the bytes of an object in place. Unlike py::buffer, it refuses those that are not contiguous.
class View {
 public:
  explicit View(py::handle object, int flags = PyBUF_SIMPLE) {
    if (PyObject_GetBuffer(object.ptr(), &buffer_, flags) != 0) throw py::error_already_set();
  }
  View(const View&) = delete;
  View& operator=(const View&) = delete;
  ~View() { PyBuffer_Release(&buffer_); }

  /// They may be written only with PyBUF_WRITABLE.
  [[nodiscard]] MutableBytes bytes() const {
    return {static_cast<uint8_t*>(buffer_.buf), static_cast<size_t>(buffer_.len)};
  }

 private:
  Py_buffer buffer_{};
};

/// Once the interpreter shuts down, it ends a daemon thread that asks for the lock by unwinding its stack.
/// That would run destructors that need the lock, so the thread sleeps until the process ends instead.
/// `work` calls one C function. Inlined in a destructor, the unwinding would abort the process.
[[gnu::noinline]] void sleep_if_ended(const auto& work) {
  std::unique_ptr<const void, void (*)(const void*)> sleep(&work, [](const void*) {
    while (true) pause();
  });
  work();
  std::ignore = sleep.release();
}

/// Python code may give up the lock, and pybind11's own call would free the arguments if the thread is ended.
py::object call(py::handle function, const auto&... arguments) {
  const py::tuple tuple = py::make_tuple(arguments...);
  PyObject* result = nullptr;
  sleep_if_ended([&] { result = PyObject_CallObject(function.ptr(), tuple.ptr()); });
  return checked<py::object>(result);
}

/// Lets other Python threads run while it exists. py::gil_scoped_release would abort the process at shutdown.
class Unlocked {
 public:
  Unlocked() : outer_(std::exchange(thread, PyEval_SaveThread())) {}
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() {
    sleep_if_ended([this] { PyEval_RestoreThread(std::exchange(thread, outer_)); });
  }

  /// Has the thread that waits for `relay` take the lock back and run `task`.
  static void ask(Relay& relay, const auto& task) {
    relay.ask([&] {
      sleep_if_ended([] { PyEval_RestoreThread(thread); });
      const struct Unlock {
        ~Unlock() { PyEval_SaveThread(); }
      } unlock;
      task();
    });
  }

 private:
  // The state that this thread gave up last.
  static inline thread_local PyThreadState* thread = nullptr;
  PyThreadState* outer_;
};

}  // namespace refrain::python
