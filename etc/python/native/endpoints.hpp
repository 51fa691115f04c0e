// Sources and sinks for what Python passes. They are made and destroyed with the interpreter's lock, and used
// without it. Python code runs only on the caller's thread, through the relay.
#pragma once

#include <sys/mman.h>

#include "interpreter.hpp"
#include "io/adapters.hpp"
#include "io/buffer.hpp"
#include "io/file.hpp"

namespace refrain::python {

/// A descriptor, or a function: read_at(offset, count) of a source, or write(bytes) of a sink.
using Access = std::variant<int, py::function>;

inline std::shared_ptr<const File> file_of(int descriptor) {
  return std::make_shared<File>(File::duplicate(descriptor, ""));
}

inline void read_by_calls(const py::function& read_at, Relay& relay, uint64_t offset, MutableBytes out) {
  for (size_t got = 0; !out.empty(); offset += got, out = out.subspan(got)) {
    Unlocked::ask(relay, [&] {
      const View piece(call(read_at, offset, out.size()));
      got = copy_some(piece.bytes(), out);
    });
    if (got == 0) throw_changed("the file");
  }
}

/// Takes a memoryview, a path as a string, or a tuple of a size and an Access. None gives null.
inline std::unique_ptr<RandomSource> make_source(const py::object& object, Relay& relay) {
  if (object.is_none()) return nullptr;
  if (py::isinstance<py::str>(object)) {
    const std::string path = to_path(object);
    const Unlocked unlocked;
    return open_random_source(path);
  }
  if (py::isinstance<py::memoryview>(object)) {
    const auto view = std::make_shared<View>(object);
    return std::make_unique<FunctionFile>(view->bytes().size(), [view](uint64_t offset, MutableBytes out) {
      MemorySource(view->bytes()).read_at(offset, out);
    });
  }
  const auto [size, access] = object.cast<std::pair<uint64_t, Access>>();
  if (const int* const descriptor = std::get_if<int>(&access))
    return std::make_unique<FunctionFile>(size, std::bind_front(&File::read_at, file_of(*descriptor)));
  return std::make_unique<FunctionFile>(
      size, std::bind_front(read_by_calls, std::get<py::function>(access), std::ref(relay)));
}

inline std::unique_ptr<Sink> make_sink(const Access& access, Relay& relay) {
  if (const int* const descriptor = std::get_if<int>(&access))
    return std::make_unique<FunctionSink>(std::bind_front(&File::write, file_of(*descriptor)));
  return std::make_unique<FunctionSink>([write = std::get<py::function>(access), &relay](Bytes bytes) {
    if (bytes.empty()) return;
    const char* const start = text_of(bytes).data();
    Unlocked::ask(
        relay, [&] { call(write, checked<py::bytes>(PyBytes_FromStringAndSize(start, std::ssize(bytes)))); });
  });
}

/// Fills a new bytes object, and lets the decoder copy from what it has written there.
class BytesSink final : public Sink, public RandomSource {
 public:
  /// The size may be an archive's mere claim, but pages that are never written cost nothing.
  explicit BytesSink(uint64_t size)
      : object_(checked<py::bytes>(PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(size)))) {}

  static py::bytes copy_of(RandomSource& source) {
    const BytesSink out(source.size());
    {
      const Unlocked unlocked;
      prefault(out.bytes_);
      source.read_at(0, out.bytes_);
    }
    return out.object_;
  }

  void write(Bytes bytes) override {
    if (bytes.size() > bytes_.size() - written_) throw_corrupt("the content is longer than recorded");
    prefault(bytes_.subspan(written_, bytes.size()));
    copy_bytes(bytes, bytes_.subspan(written_));
    written_ += bytes.size();
  }
  RandomSource* replay() override { return this; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return written_; }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  [[nodiscard]] uint64_t size() const override { return written_; }
  void read_at(uint64_t offset, MutableBytes out) override {
    MemorySource(bytes_.first(written_)).read_at(offset, out);
  }

  py::bytes take() {
    if (written_ != bytes_.size()) throw_corrupt("the content is shorter than recorded");
    return std::move(object_);
  }

 private:
  // Maps the pages in one call. Faulting them in one by one takes longer than decoding. Huge pages would be
  // faster still, but five times slower where a virtual machine must get them from its host.
  static void prefault(MutableBytes bytes) {
    const auto page_size = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    void* start = bytes.data();
    size_t size = bytes.size();
    // A kernel before 5.14 refuses, and the pages then come one by one.
    if (std::align(page_size, page_size, start, size) != nullptr) madvise(start, size, MADV_POPULATE_WRITE);
  }

  py::bytes object_;
  MutableBytes bytes_ = View(object_).bytes();
  std::atomic<size_t> written_ = 0;
};

/// Collects each field of the phrases in an array of its own.
struct PhraseArrays final : PhraseSink {
  void begin(Scheme given) override { scheme = given; }
  void write(std::span<const Phrase> phrases) override {
    const auto add = [&](Buffer& array, auto field) {
      constexpr size_t width = sizeof(std::invoke(field, phrases[0]));
      const MutableBytes room = array.extend(phrases.size() * width);
      for (size_t i = 0; i < phrases.size(); ++i) store(room, i * width, std::invoke(field, phrases[i]));
    };
    add(positions, [&](const Phrase& phrase) { return std::exchange(end, end + phrase.length); });
    add(lengths, &Phrase::length);
    add(sources, &Phrase::source);
    add(symbols, &Phrase::symbol);
  }

  Scheme scheme = Scheme::lz77;
  uint64_t end = 0;
  Buffer positions, lengths, sources, symbols;
};

}  // namespace refrain::python
