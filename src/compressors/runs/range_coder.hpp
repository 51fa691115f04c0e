// A range coder with carries, which writes 32 bits at a time. Unlike the
// binary coder of `cm`, it codes a choice among many symbols in one step.
#pragma once

#include "io/byte_reader.hpp"

namespace refrain::runs {

/// The symbols of a step share 2^slot_bits slots. A probability of 2^-20 makes a sure symbol nearly free.
inline constexpr unsigned slot_bits = 20;

/// The slots of one symbol.
struct Slots {
  uint32_t first;
  uint32_t count;
};

/// Collects the symbols of a model. Coding them later keeps the coder's branch, which depends on the very end
/// of the model's work and is hard to predict, from holding up the model.
class SlotList {
 public:
  static constexpr bool encodes = true;

  explicit SlotList(std::span<Slots> room) : room_(room) {}

  void narrow(Slots slots) { room_[size_++] = slots; }
  [[nodiscard]] size_t room() const { return room_.size() - size_; }
  std::span<const Slots> take() { return room_.first(std::exchange(size_, 0)); }

 private:
  std::span<Slots> room_;
  size_t size_ = 0;
};

class RangeEncoder {
 public:
  void write(std::span<const Slots> symbols) {
    size_t size = out_.size();
    out_.extend(symbols.size() * sizeof(uint32_t));
    const MutableBytes out = out_.bytes();
    uint64_t low = low_;
    uint64_t range = range_;
    bool carry = false;
    for (const Slots slots : symbols) {
      const uint64_t slot_width = range >> slot_bits;
      carry |= __builtin_add_overflow(low, slot_width * slots.first, &low);
      range = slot_width * slots.count;
      if (range >> 32 != 0) continue;
      add_carry(out.first(size), std::exchange(carry, false));
      store(out, std::exchange(size, size + sizeof(uint32_t)), static_cast<uint32_t>(low >> 32));
      low <<= 32;
      range <<= 32;
    }
    add_carry(out.first(size), carry);
    out_.resize(size);
    low_ = low;
    range_ = range;
  }

  Bytes finish() {
    store(out_.extend(sizeof low_), 0, std::rotl(low_, 32));
    return out_.bytes();
  }

 private:
  static void add_carry(MutableBytes words, bool carry) {
    for (size_t at = words.size(); at > 0;) {
      at -= sizeof(uint32_t);
      uint32_t word = 0;
      carry = __builtin_add_overflow(load<uint32_t>(words, at), uint32_t{carry}, &word);
      store(words, at, word);
      if (!carry) return;
    }
  }

  Buffer out_;
  uint64_t low_ = 0;
  uint64_t range_ = unlimited;
};

class RangeDecoder {
 public:
  static constexpr bool encodes = false;

  explicit RangeDecoder(Bytes in) : in_(in) {
    shift_in();
    shift_in();
  }

  /// The slot that the next symbol holds. Damaged data gives some other slot.
  [[nodiscard]] uint32_t slot() const {
    return static_cast<uint32_t>(offset_ / (range_ >> slot_bits) % (1U << slot_bits));
  }
  void narrow(Slots slots) {
    const uint64_t slot_width = range_ >> slot_bits;
    offset_ -= slot_width * slots.first;
    range_ = slot_width * slots.count;
    if (range_ >> 32 == 0) [[unlikely]] {
      range_ <<= 32;
      shift_in();
    }
  }
  void finish() const { in_.expect_end(); }

 private:
  void shift_in() { offset_ = (offset_ << 32) | load<uint32_t>(in_.take(sizeof(uint32_t))); }

  Cursor in_;
  uint64_t offset_ = 0;  // from the low end of the interval
  uint64_t range_ = unlimited;
};

}  // namespace refrain::runs
