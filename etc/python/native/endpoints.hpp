// Sources and sinks for what Python passes. They are made and destroyed with the interpreter's lock, and used
// without it. Python code runs only on the caller's thread, through the relay.
#pragma once

#include "api/relay.hpp"
#include "interpreter.hpp"
#include "io/concurrent.hpp"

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

/// Reads all of a source in order, and lets the library read it again or on several threads.
class FromStart final : public ClaimableSource {
 public:
  explicit FromStart(RandomSource& whole) : whole_(whole) {}

  size_t read(MutableBytes out) override;
  Claim claim(size_t count) override;
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return whole_.size(); }
  RandomSource* replay() override { return &whole_; }

 private:
  RandomSource& whole_;
  uint64_t position_ = 0;
};

/// Fills a new bytes object, and lets the decoder copy from what it has written there.
class BytesSink final : public Sink, public ConcurrentSource {
 public:
  explicit BytesSink(uint64_t size);

  void write(Bytes bytes) override;
  RandomSource* replay() override { return this; }
  [[nodiscard]] uint64_t size() const override { return written_; }
  void read_at(uint64_t offset, MutableBytes out) override;
  Object take();

 private:
  Object object_;
  MutableBytes bytes_;
  std::atomic<size_t> written_ = 0;
};

}  // namespace refrain::python
