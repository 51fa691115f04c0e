// The coder for a code that has no state: a value's bits depend only on it and its bound.
#pragma once

#include "coders/common.hpp"
#include "io/bit_reader.hpp"
#include "io/bit_writer.hpp"

namespace refrain {

template <typename Code>
concept StaticCode = requires(BitPacker& out, BitUnpacker& in, uint64_t value, uint64_t bound) {
  Code::put(out, value, bound);
  { Code::get(in, bound) } -> std::same_as<uint64_t>;
};

template <StaticCode Code>
class StaticEncoder final : public Encoder {
 public:
  static constexpr uint64_t memory = BitWriter::memory;

  explicit StaticEncoder(Sink& out) : bits_(out) {}

  void write(unsigned /*stream*/, std::span<const uint64_t> values, Bound bound) override {
    bits_.write_each(values.size(), [=](BitPacker& bits, size_t i) {
      check_encodable(values[i], bound.at(i));
      Code::put(bits, values[i], bound.at(i));
    });
  }
  void write_bytes(unsigned /*stream*/, Bytes bytes) override {
    bits_.write_each(bytes.size(), [=](BitPacker& bits, size_t i) { Code::put(bits, bytes[i], 255); });
  }
  void finish() override { bits_.finish(); }

 private:
  BitWriter bits_;
};

template <StaticCode Code>
class StaticDecoder final : public Decoder {
 public:
  static constexpr uint64_t memory = BitReader::memory;

  explicit StaticDecoder(Source& in) : bits_(in) {}

  void read(unsigned /*stream*/, std::span<uint64_t> values, Bound bound) override {
    bits_.read_each(values.size(), [=](BitUnpacker& bits, size_t i) {
      values[i] = checked_decoded(Code::get(bits, bound.at(i)), bound.at(i));
    });
  }
  void read_bytes(unsigned /*stream*/, MutableBytes bytes) override {
    bits_.read_each(bytes.size(), [=](BitUnpacker& bits, size_t i) {
      bytes[i] = static_cast<uint8_t>(checked_decoded(Code::get(bits, 255), 255));
    });
  }

 private:
  BitReader bits_;
};

template <StaticCode Code>
using StaticCoder = CoderOf<StaticEncoder<Code>, StaticDecoder<Code>>;

}  // namespace refrain
