#include "interpreter.hpp"

#include <unistd.h>

#include "io/file.hpp"

namespace refrain::python {
namespace {

// The state that this thread gave up last.
thread_local PyThreadState* unlocked_thread = nullptr;

// Once the interpreter shuts down, it ends a daemon thread that asks for the lock by unwinding its stack.
// That would run destructors that need the lock, so the thread sleeps until the process ends instead.
void lock_interpreter(PyThreadState* thread) noexcept {
  try {
    PyEval_RestoreThread(thread);
  } catch (...) {
    while (true) pause();
  }
}

void raise_instance(PyObject* exception) {
  const Object instance = owned(exception);
  PyErr_SetObject(owned(PyObject_Type(exception)).get(), exception);
}

}  // namespace

void set_error(const std::exception& error) {
  if (dynamic_cast<const Raised*>(&error) != nullptr) return;
  try {
    const Object message = from_text(error.what());
    if (const auto* const system = dynamic_cast<const SystemError*>(&error)) {
      raise_instance(PyObject_CallFunction(PyExc_OSError, "iO", system->number(), message.get()));
    } else if (const auto* const own = dynamic_cast<const Error*>(&error)) {
      const Object errors = owned(PyImport_ImportModule("refrain._errors"));
      raise_instance(PyObject_CallMethod(errors.get(), "RefrainError", "Oi", message.get(),
                                         static_cast<int>(own->code())));
    } else if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
      PyErr_NoMemory();
    } else {
      PyErr_SetObject(PyExc_RuntimeError, message.get());
    }
  } catch (const Raised&) {
    // What went wrong in making the exception takes its place.
    return;
  }
}

uint64_t to_unsigned(PyObject* number) {
  const uint64_t value = PyLong_AsUnsignedLongLong(number);
  checked(PyErr_Occurred() == nullptr);
  return value;
}

std::string to_text(PyObject* text) {
  Py_ssize_t size = 0;
  const char* const start = checked(PyUnicode_AsUTF8AndSize(text, &size));
  return {start, static_cast<size_t>(size)};
}

std::string to_path(PyObject* path) {
  PyObject* encoded = nullptr;
  checked(PyUnicode_FSConverter(path, static_cast<void*>(&encoded)));
  return PyBytes_AsString(Object(encoded).get());
}

Object from_text(std::string_view text) {
  return owned(PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

Object from_bytes(Bytes bytes) {
  return owned(PyBytes_FromStringAndSize(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes)));
}

Unlocked::Unlocked() : outer_(std::exchange(unlocked_thread, PyEval_SaveThread())) {}

Unlocked::~Unlocked() { lock_interpreter(std::exchange(unlocked_thread, outer_)); }

Relocked::Relocked() { lock_interpreter(unlocked_thread); }

}  // namespace refrain::python
