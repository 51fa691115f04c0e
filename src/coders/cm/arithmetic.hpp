// Binary arithmetic coding on a 64-bit interval, a 32-bit word at a time and without carries.
//
// Both directions have one interface, so that each model is written once: code(bit, p) returns the
// bit, which the decoder finds and the encoder is given.
#pragma once

#include "io/bit_reader.hpp"
#include "io/bit_writer.hpp"

namespace refrain::cm {

/// Probabilities are of a one, in 65536ths, and never 0.
inline constexpr uint32_t even_odds = 32768;

class Interval {
 public:
  /// The end of the part of the interval that stands for a one.
  [[nodiscard]] uint64_t split(uint32_t probability) const {
    return low_ + (((high_ - low_) >> 16) * probability);
  }
  void narrow(bool bit, uint64_t split) {
    // Masks, since a branch on the bit would often be mispredicted.
    const uint64_t one = 0 - uint64_t{bit};
    high_ ^= (high_ ^ split) & one;
    low_ ^= (low_ ^ (split + 1)) & ~one;
  }
  [[nodiscard]] uint64_t low() const { return low_; }
  [[nodiscard]] uint64_t high() const { return high_; }
  [[nodiscard]] bool has_settled_word() const { return (low_ ^ high_) >> 32 == 0; }
  uint64_t shift_out() {
    high_ = (high_ << 32) | 0xFFFFFFFF;
    return std::exchange(low_, low_ << 32) >> 32;
  }

 private:
  uint64_t low_ = 0;
  uint64_t high_ = unlimited;
};

/// A derived class says how the words are stored, and how the code ends.
class BinaryEncoder {
 public:
  static constexpr bool encodes = true;

  virtual ~BinaryEncoder() = default;

  bool code(bool bit, uint32_t probability) {
    interval_.narrow(bit, interval_.split(probability));
    while (interval_.has_settled_word()) [[unlikely]]
      write_word(interval_.shift_out());
    return bit;
  }

 protected:
  virtual void write_word(uint64_t word) = 0;

  Interval interval_;
};

class BinaryDecoder {
 public:
  static constexpr bool encodes = false;

  virtual ~BinaryDecoder() = default;

  bool code(bool /*unknown*/, uint32_t probability) {
    const uint64_t split = interval_.split(probability);
    const bool bit = point_ <= split;
    interval_.narrow(bit, split);
    while (interval_.has_settled_word()) [[unlikely]] {
      interval_.shift_out();
      point_ = (point_ << 32) | read_word();
    }
    return bit;
  }

 protected:
  virtual uint64_t read_word() = 0;

  /// A derived class starts it with the first two words.
  uint64_t point_ = 0;

 private:
  Interval interval_;
};

template <typename Type>
concept Arithmetic = std::derived_from<Type, BinaryEncoder> || std::derived_from<Type, BinaryDecoder>;

/// The code of `cm`, `mix` and `mix2`: little-endian words, which end with the low end of the interval.
class ArithmeticEncoder final : public BinaryEncoder {
 public:
  explicit ArithmeticEncoder(Sink& out) : words_(out) {}

  void finish() {
    words_.write(std::rotl(interval_.low(), 32), 64);
    words_.finish();
  }

 private:
  [[gnu::noinline]] void write_word(uint64_t word) override { words_.write(word, 32); }

  BitWriter words_;
};

class ArithmeticDecoder final : public BinaryDecoder {
 public:
  explicit ArithmeticDecoder(Source& in) : words_(in) { point_ = std::rotl(words_.read(64), 32); }

 private:
  [[gnu::noinline]] uint64_t read_word() override { return words_.read(32); }

  BitReader words_;
};

constexpr bool bit_at(uint64_t value, unsigned position) { return ((value >> position) & 1) != 0; }

/// The low `width` bits of `value`, highest first and without a model.
uint64_t code_plain(Arithmetic auto& coder, uint64_t value, unsigned width) {
  uint64_t coded = 0;
  while (width-- > 0) coded = (2 * coded) + coder.code(bit_at(value, width), even_odds);
  return coded;
}

}  // namespace refrain::cm
