#include "phrase_arrays.hpp"

#include <array>

#include "boxed.hpp"

namespace refrain::python {
namespace {

using Array = Boxed<Buffer>;

int lend_array(PyObject* self, Py_buffer* view, int flags) {
  const MutableBytes bytes = Array::of(self).bytes();
  return PyBuffer_FillInfo(view, self, bytes.data(), std::ssize(bytes), 0, flags);
}

void free_array(PyObject* self) { Array::unbox(self); }

Object make_array(Buffer& content) {
  static std::array slots{slot(Py_bf_getbuffer, lend_array), slot(Py_tp_dealloc, free_array), PyType_Slot{}};
  static PyType_Spec spec{.name = "refrain._native.Array",
                          .basicsize = sizeof(Array),
                          .itemsize = 0,
                          .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
                          .slots = slots.data()};
  static PyObject* type = nullptr;
  if (type == nullptr) type = checked(PyType_FromSpec(&spec));
  // Even an empty array needs an address.
  content.reserve(sizeof(uint64_t));
  return Array::make(type, std::make_unique<Buffer>(std::move(content)));
}

template <typename Field>
void add_field(Buffer& array, std::span<const Phrase> phrases, Field field) {
  using Value = decltype(field(Phrase()));
  const MutableBytes room = array.extend(phrases.size() * sizeof(Value));
  for (size_t i = 0; i < phrases.size(); ++i) store(room, i * sizeof(Value), field(phrases[i]));
}

}  // namespace

void PhraseArrays::write(std::span<const Phrase> phrases) {
  add_field(positions_, phrases,
            [&](const Phrase& phrase) { return std::exchange(position_, position_ + phrase.length); });
  add_field(lengths_, phrases, [](const Phrase& phrase) { return phrase.length; });
  add_field(sources_, phrases, [](const Phrase& phrase) { return phrase.source; });
  add_field(symbols_, phrases, [](const Phrase& phrase) { return phrase.symbol; });
}

Object PhraseArrays::take() {
  return owned(Py_BuildValue("iOOOO", static_cast<int>(scheme_), make_array(positions_).get(),
                             make_array(lengths_).get(), make_array(sources_).get(),
                             make_array(symbols_).get()));
}

}  // namespace refrain::python
