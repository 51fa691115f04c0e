#include "endpoints.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include "io/adapters.hpp"
#include "io/file.hpp"

namespace refrain::python {
namespace {

std::shared_ptr<const File> file_of(PyObject* descriptor) {
  return std::make_shared<File>(File::duplicate(static_cast<int>(to_unsigned(descriptor)), ""));
}

std::shared_ptr<PyObject> shared(PyObject* object) { return Object(Py_NewRef(object)); }

void read_by_calls(PyObject* function, Relay& relay, uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    size_t got = 0;
    relay.ask([&] {
      const Relocked lock;
      const Object piece = owned(PyObject_CallFunction(function, "KK", offset, out.size()));
      const View view(piece.get());
      got = std::min(view.bytes().size(), out.size());
      copy_bytes(view.bytes().first(got), out);
    });
    if (got == 0) throw_changed("the file");
    offset += got;
    out = out.subspan(got);
  }
}

}  // namespace

void prefault(MutableBytes bytes) {
  const auto page_size = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  void* start = bytes.data();
  size_t size = bytes.size();
  // A kernel before 5.14 refuses, and the pages then come one by one.
  if (std::align(page_size, page_size, start, size) != nullptr) madvise(start, size, MADV_POPULATE_WRITE);
}

std::unique_ptr<RandomSource> make_source(PyObject* object, Relay& relay) {
  if (object == Py_None) return nullptr;
  if (PyUnicode_Check(object)) {
    const std::string path = to_path(object);
    const Unlocked unlocked;
    return open_random_source(path);
  }
  if (!PyTuple_Check(object)) {
    const auto view = std::make_shared<View>(object);
    return std::make_unique<FunctionFile>(view->bytes().size(), [view](uint64_t offset, MutableBytes out) {
      MemorySource(view->bytes()).read_at(offset, out);
    });
  }
  const uint64_t size = to_unsigned(checked(PyTuple_GetItem(object, 0)));
  PyObject* const access = checked(PyTuple_GetItem(object, 1));
  if (PyLong_Check(access))
    return std::make_unique<FunctionFile>(size, std::bind_front(&File::read_at, file_of(access)));
  return std::make_unique<FunctionFile>(
      size, [function = shared(access), &relay](uint64_t offset, MutableBytes out) {
        read_by_calls(function.get(), relay, offset, out);
      });
}

std::unique_ptr<Sink> make_sink(PyObject* object, Relay& relay) {
  if (PyLong_Check(object))
    return std::make_unique<FunctionSink>(std::bind_front(&File::write, file_of(object)));
  return std::make_unique<FunctionSink>([function = shared(object), &relay](Bytes bytes) {
    if (bytes.empty()) return;
    relay.ask([&] {
      const Relocked lock;
      owned(PyObject_CallFunction(function.get(), "O", from_bytes(bytes).get()));
    });
  });
}

// The size may be an archive's mere claim, but pages that are never written cost nothing.
BytesSink::BytesSink(uint64_t size)
    : object_(owned(PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(size)))),
      bytes_(reinterpret_cast<uint8_t*>(PyBytes_AsString(object_.get())), size) {}

void BytesSink::write(Bytes bytes) {
  if (bytes.size() > bytes_.size() - written_) throw_corrupt("the content is longer than recorded");
  prefault(bytes_.subspan(written_, bytes.size()));
  copy_bytes(bytes, bytes_.subspan(written_));
  written_ += bytes.size();
}

void BytesSink::read_at(uint64_t offset, MutableBytes out) {
  MemorySource(bytes_.first(written_)).read_at(offset, out);
}

Object BytesSink::take() {
  if (written_ != bytes_.size()) throw_corrupt("the content is shorter than recorded");
  return std::move(object_);
}

}  // namespace refrain::python
