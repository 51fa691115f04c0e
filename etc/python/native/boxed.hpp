#pragma once

#include "interpreter.hpp"

namespace refrain::python {

/// A Python object that owns a C++ one.
template <typename Content>
struct Boxed {
  PyObject head;
  Content* content;

  static Content& of(PyObject* self) { return *reinterpret_cast<Boxed*>(self)->content; }

  static Object make(PyObject* type, std::unique_ptr<Content> content) {
    Object self = owned(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type), 0));
    reinterpret_cast<Boxed*>(self.get())->content = content.release();
    return self;
  }

  /// Frees the object, and leaves its content to the caller.
  static std::unique_ptr<Content> unbox(PyObject* self) {
    std::unique_ptr<Content> content(&of(self));
    const Object type(reinterpret_cast<PyObject*>(Py_TYPE(self)));
    PyObject_Free(self);
    return content;
  }
};

template <typename Pointee>
PyType_Slot slot(int number, Pointee* pointer) {
  return {.slot = number, .pfunc = reinterpret_cast<void*>(pointer)};
}

}  // namespace refrain::python
