// The contexts for prose, source code, logs and tables in text.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "coders/cm/hashing.hpp"
#include "compressors/mix2/characters.hpp"

namespace refrain::mix2 {

using cm::latest;

class TextContexts {
 public:
  static constexpr size_t hashed_count = 11;
  static constexpr size_t direct_count = 3;
  static constexpr std::array<unsigned, 2> match_orders{6, 12};

  /// `past` is all bytes so far, and has just grown by one.
  void update(Bytes past) {
    const uint8_t byte = past.back();
    recent_ = (recent_ << 8) | byte;
    const bool blank = byte == ' ' || byte == '\n';
    if (!blank || latest(unwrapped_, 1) != ' ') unwrapped_ = (unwrapped_ << 8) | (blank ? ' ' : byte);
    const uint8_t shape = shape_of[byte];
    if (shape != latest(shapes_, 1)) shapes_ = (shapes_ << 8) | shape;
    update_words(byte);
    update_brackets(byte);
    update_line(past);
  }

  /// `expected` is what the matches predict.
  [[nodiscard]] std::array<uint64_t, hashed_count> hashed(uint64_t expected) const {
    const uint64_t byte = latest(recent_, 1);
    const uint64_t two_words = word_ + (3 * last_word_);
    const uint64_t field = (fields_ << 24) + (same_in_field_ ? 1 << 16 : 0) + above_bytes_;
    const uint64_t layout = line_shape_ != 0 ? (256 * column_) + byte
                                             : (latest(unwrapped_, 3) << 32) + (last_indent_ << 16) + column_;
    return {latest(recent_, 2),
            latest(recent_, 3),
            latest(recent_, 4),
            latest(unwrapped_, 6),
            word_ != 0 ? word_ + byte : latest(unwrapped_, 5),
            two_words + (word_ != 0 ? 0 : latest(unwrapped_, 2)),
            field,
            layout,
            latest(shapes_, 6),
            word_ + (latest(brackets_, 1) << 16) + (line_shape_ << 8) + byte,
            (expected << 8) + byte};
  }

  /// Contexts that are small enough to index a table. The second is the last byte.
  [[nodiscard]] std::array<uint8_t, direct_count> direct() const {
    return {0, static_cast<uint8_t>(recent_), static_cast<uint8_t>(above_bytes_)};
  }

  /// Picks a set of weights.
  [[nodiscard]] uint8_t situation() const {
    // Wrapped text is likely to break its line soon after this column.
    constexpr unsigned late_column = 58;
    const unsigned place = line_shape_ == 0 ? 0 : column_ > late_column ? 1 : 2;
    return static_cast<uint8_t>((6 * place) + std::min(word_length_, 5U));
  }

 private:
  // How far to look in the line above for the end of a field.
  static constexpr size_t max_field = 24;
  // All small letters have one shape, and so have the capitals and the digits.
  static constexpr auto shape_of = [] {
    std::array<uint8_t, 256> shapes{};
    for (unsigned i = 0; i < shapes.size(); ++i) {
      const auto byte = static_cast<uint8_t>(i);
      shapes[i] = is_upper(byte) ? 'A' : is_letter(byte) ? 'a' : is_digit(byte) ? '0' : byte;
    }
    return shapes;
  }();
  static bool is_in_field(uint8_t byte) { return is_letter(byte) || is_digit(byte); }

  void update_words(uint8_t byte) {
    if (is_letter(byte)) {
      word_ = (word_ + (is_upper(byte) ? byte + 0x20U : byte)) * golden_multiplier;
      ++word_length_;
    } else if (word_length_ > 0) {
      last_word_ = std::exchange(word_, 0);
      word_length_ = 0;
    }
  }

  void update_brackets(uint8_t byte) {
    if (byte == '(' || byte == '[' || byte == '{') brackets_ = (brackets_ << 8) | byte;
    if (byte == ')' || byte == ']' || byte == '}') brackets_ >>= 8;
  }

  void update_line(Bytes past) {
    const uint8_t byte = past.back();
    if (byte == '\n') {
      above_ = past.size() - 1 - column_;
      column_ = line_shape_ = fields_ = 0;
      same_in_field_ = true;
      last_indent_ = indent_;
    } else {
      if (line_shape_ == 0 && byte != ' ' && byte != '\t') {
        line_shape_ = shape_of[byte];
        indent_ = column_;
      }
      ++column_;
      follow_line_above(past);
    }
    above_bytes_ = above_ + 2 <= past.size() ? load<uint16_t>(past, above_) : 0;
  }

  // Keeps `above_` in the same field of the line above, although fields differ in width.
  void follow_line_above(Bytes past) {
    const uint8_t byte = past.back();
    if (is_in_field(byte)) {
      same_in_field_ = same_in_field_ && past[above_] == byte;
      above_ += is_in_field(past[above_]) ? 1U : 0U;
      return;
    }
    same_in_field_ = true;
    ++fields_;
    const size_t end = std::min(above_ + max_field, past.size() - column_);
    for (size_t i = above_; i < end; ++i) {
      if (past[i] != byte) continue;
      above_ = i + 1;
      break;
    }
  }

  // In these four, the latest byte is the lowest.
  uint64_t recent_ = 0;
  // With each run of spaces and line breaks as one space.
  uint64_t unwrapped_ = 0;
  // With each run of one shape as one byte.
  uint64_t shapes_ = 0;
  // Those that are open.
  uint64_t brackets_ = 0;
  // The hashes of the current word, or 0 between words, and of the one before it.
  uint64_t word_ = 0;
  uint64_t last_word_ = 0;
  unsigned word_length_ = 0;
  uint64_t column_ = 0;
  // Of the first byte after the indentation, or 0 before it.
  uint64_t line_shape_ = 0;
  uint64_t indent_ = 0;
  uint64_t last_indent_ = 0;
  // A field is a run of letters and digits, or none, and any other byte ends it.
  uint64_t fields_ = 0;
  // Whether the current field has so far been the same as in the line above.
  bool same_in_field_ = true;
  // The position in the line above that corresponds to the next byte, and the two bytes there.
  size_t above_ = 0;
  uint64_t above_bytes_ = 0;
};

}  // namespace refrain::mix2
