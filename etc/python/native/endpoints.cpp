#include "endpoints.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include "io/file.hpp"

namespace refrain::python {
namespace {

class ViewSource final : public RandomSource {
 public:
  explicit ViewSource(PyObject* object) : view_(object) {}

  [[nodiscard]] uint64_t size() const override { return view_.bytes().size(); }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  void read_at(uint64_t offset, MutableBytes out) override {
    MemorySource(view_.bytes()).read_at(offset, out);
  }

 private:
  View view_;
};

File file_of(PyObject* descriptor) { return File::duplicate(static_cast<int>(to_unsigned(descriptor)), ""); }

class DescriptorSource final : public RandomSource {
 public:
  DescriptorSource(PyObject* descriptor, uint64_t size) : file_(file_of(descriptor)), size_(size) {}

  [[nodiscard]] uint64_t size() const override { return size_; }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  void read_at(uint64_t offset, MutableBytes out) override { file_.read_at(offset, out); }

 private:
  File file_;
  uint64_t size_;
};

class FunctionSource final : public RandomSource {
 public:
  FunctionSource(PyObject* function, uint64_t size, Relay& relay)
      : function_(Py_NewRef(function)), size_(size), relay_(relay) {}

  [[nodiscard]] uint64_t size() const override { return size_; }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  void read_at(uint64_t offset, MutableBytes out) override {
    while (!out.empty()) {
      size_t got = 0;
      relay_.ask([&] {
        const Relocked lock;
        const Object piece = owned(PyObject_CallFunction(function_.get(), "KK", offset, out.size()));
        const View view(piece.get());
        got = std::min(view.bytes().size(), out.size());
        copy_bytes(view.bytes().first(got), out);
      });
      if (got == 0) throw_changed("the file");
      offset += got;
      out = out.subspan(got);
    }
  }

 private:
  Object function_;
  uint64_t size_;
  Relay& relay_;
};

class DescriptorSink final : public Sink {
 public:
  explicit DescriptorSink(PyObject* descriptor) : file_(file_of(descriptor)) {}

  void write(Bytes bytes) override { file_.write(bytes); }

 private:
  File file_;
};

class FunctionSink final : public Sink {
 public:
  FunctionSink(PyObject* function, Relay& relay) : function_(Py_NewRef(function)), relay_(relay) {}

  void write(Bytes bytes) override {
    if (bytes.empty()) return;
    relay_.ask([&] {
      const Relocked lock;
      owned(PyObject_CallFunction(function_.get(), "O", from_bytes(bytes).get()));
    });
  }

 private:
  Object function_;
  Relay& relay_;
};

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
  if (!PyTuple_Check(object)) return std::make_unique<ViewSource>(object);
  const uint64_t size = to_unsigned(checked(PyTuple_GetItem(object, 0)));
  PyObject* const access = checked(PyTuple_GetItem(object, 1));
  if (PyLong_Check(access)) return std::make_unique<DescriptorSource>(access, size);
  return std::make_unique<FunctionSource>(access, size, relay);
}

std::unique_ptr<Sink> make_sink(PyObject* object, Relay& relay) {
  if (PyLong_Check(object)) return std::make_unique<DescriptorSink>(object);
  return std::make_unique<FunctionSink>(object, relay);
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
