// refrain._native, on which the package's Python code builds.
#include <array>

#include "boxed.hpp"
#include "task.hpp"

namespace refrain::python {
namespace {

PyObject* new_task(PyObject* type, PyObject* arguments, PyObject* /*keywords*/) {
  return for_python([&] { return Boxed<Task>::make(type, std::make_unique<Task>(arguments)); });
}

void free_task(PyObject* self) {
  std::unique_ptr<Task> task = Boxed<Task>::unbox(self);
  if (task->is_inherited()) std::ignore = task.release();
}

template <Object (Task::*Method)(PyObject*)>
constexpr PyMethodDef method(const char* name) {
  const PyCFunction function = [](PyObject* self, PyObject* arguments) {
    return for_python([&] { return Boxed<Task>::of(self).call(Method, arguments); });
  };
  return {.ml_name = name, .ml_meth = function, .ml_flags = METH_VARARGS, .ml_doc = nullptr};
}

Object make_task_type() {
  static std::array methods{method<&Task::compress>("compress"),
                            method<&Task::decompress>("decompress"),
                            method<&Task::factorize>("factorize"),
                            method<&Task::size>("size"),
                            method<&Task::read_at>("read_at"),
                            method<&Task::start_compressing>("start_compressing"),
                            method<&Task::start_appending>("start_appending"),
                            method<&Task::start_decompressing>("start_decompressing"),
                            method<&Task::exchange>("exchange"),
                            method<&Task::has_failed>("has_failed"),
                            method<&Task::close>("close"),
                            PyMethodDef{}};
  static std::array slots{slot(Py_tp_new, new_task), slot(Py_tp_dealloc, free_task),
                          slot(Py_tp_methods, methods.data()), PyType_Slot{}};
  static PyType_Spec spec{.name = "refrain._native.Task",
                          .basicsize = sizeof(Boxed<Task>),
                          .itemsize = 0,
                          .flags = Py_TPFLAGS_DEFAULT,
                          .slots = slots.data()};
  return owned(PyType_FromSpec(&spec));
}

PyObject* load_plugin_from(PyObject* /*module*/, PyObject* path) {
  return for_python([&] {
    load_plugin(to_path(path));
    return none();
  });
}

Object make_module() {
  static std::array functions{PyMethodDef{"load_plugin", load_plugin_from, METH_O, nullptr}, PyMethodDef{}};
  static PyModuleDef definition{PyModuleDef_HEAD_INIT,
                                "refrain._native",
                                nullptr,
                                -1,
                                functions.data(),
                                nullptr,
                                nullptr,
                                nullptr,
                                nullptr};
  Object native = owned(PyModule_Create(&definition));
  checked(PyModule_AddObjectRef(native.get(), "Task", make_task_type().get()) == 0);
  checked(PyModule_AddObjectRef(native.get(), "version", from_text(version()).get()) == 0);
  return native;
}

}  // namespace
}  // namespace refrain::python

// NOLINTNEXTLINE(bugprone-reserved-identifier): Python derives the name from the module's.
PyMODINIT_FUNC PyInit__native() { return refrain::python::for_python(refrain::python::make_module); }
