// Sources and sinks for what Python passes. They are made and destroyed with the interpreter's lock, and used
// without it. Python code runs only on the caller's thread, through the relay.
#pragma once

#include "api/relay.hpp"
#include "interpreter.hpp"

namespace refrain::python {

/// Takes a bytes-like object, a path as a string, or a tuple of a size and either a descriptor or a function
/// read_at(offset, count). None gives null.
std::unique_ptr<RandomSource> make_source(PyObject* object, Relay& relay);

/// Takes a descriptor, or a function write(bytes).
std::unique_ptr<Sink> make_sink(PyObject* object, Relay& relay);

/// Maps the pages of a new bytes object in one call. Faulting them in one by one takes longer than decoding.
/// Huge pages would be faster still, but five times slower where a virtual machine must get them from its
/// host.
void prefault(MutableBytes bytes);

/// Fills a new bytes object, and lets the decoder copy from what it has written there.
class BytesSink final : public Sink, public RandomSource {
 public:
  explicit BytesSink(uint64_t size);

  void write(Bytes bytes) override;
  RandomSource* replay() override { return this; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return written_; }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  [[nodiscard]] uint64_t size() const override { return written_; }
  void read_at(uint64_t offset, MutableBytes out) override;
  Object take();

 private:
  Object object_;
  MutableBytes bytes_;
  std::atomic<size_t> written_ = 0;
};

}  // namespace refrain::python
