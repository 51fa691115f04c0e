// Python's objects, errors and global lock in C++ terms. Everything here needs the lock to be held.
#pragma once

#include <Python.h>

#include <memory>
#include <optional>
#include <string>

#include "refrain/io.hpp"

namespace refrain::python {

/// Python's own exception is set, and only has to reach the interpreter.
struct Raised : std::exception {};

/// For the results of Python's functions, which are null or zero after a failure.
template <typename Result>
Result checked(Result result) {
  if (!result) throw Raised();
  return result;
}

struct DropReference {
  void operator()(PyObject* object) const { Py_DECREF(object); }
};
using Object = std::unique_ptr<PyObject, DropReference>;

inline Object owned(PyObject* result) { return Object(checked(result)); }
inline Object none() { return Object(Py_NewRef(Py_None)); }

/// Sets Python's exception to match a C++ one.
void set_error(const std::exception& error);

/// Runs the body of a function that Python calls.
template <typename Body>
PyObject* for_python(Body body) {
  try {
    return body().release();
  } catch (const std::exception& error) {
    set_error(error);
    return nullptr;
  }
}

uint64_t to_unsigned(PyObject* number);
std::string to_text(PyObject* text);
std::string to_path(PyObject* path);
Object from_text(std::string_view text);
Object from_bytes(Bytes bytes);

/// Keeps the bytes of an object in place.
class View {
 public:
  explicit View(PyObject* object, int flags = PyBUF_SIMPLE) {
    checked(PyObject_GetBuffer(object, &buffer_, flags) == 0);
  }
  View(const View&) = delete;
  View& operator=(const View&) = delete;
  ~View() { PyBuffer_Release(&buffer_); }

  [[nodiscard]] Bytes bytes() const { return writable_bytes(); }
  /// Only with PyBUF_WRITABLE.
  [[nodiscard]] MutableBytes writable_bytes() const {
    return {static_cast<uint8_t*>(buffer_.buf), static_cast<size_t>(buffer_.len)};
  }

 private:
  Py_buffer buffer_{};
};

/// Lets other Python threads run while it exists.
class Unlocked {
 public:
  Unlocked();
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked();

 private:
  PyThreadState* outer_;
};

/// Takes the lock back for a while, within the life of an Unlocked.
class Relocked {
 public:
  Relocked();
  Relocked(const Relocked&) = delete;
  Relocked& operator=(const Relocked&) = delete;
  ~Relocked() { PyEval_SaveThread(); }
};

}  // namespace refrain::python
