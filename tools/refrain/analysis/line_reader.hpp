// Lists with one item a line, as programs and editors write them: in UTF-8, UTF-16 or UTF-32, with or without
// a byte-order mark, with any line ends, and with or without one after the last line.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "io/streams.hpp"
#include "runtime/resources.hpp"

namespace refrain::cli {

// The size of a pipe's buffer, and a multiple of every code unit.
inline constexpr size_t list_piece_size = 64 * KiB;
// Far more than any numbers need. It stops a file without line ends from filling the memory.
inline constexpr size_t longest_number_line = 64 * KiB;
inline constexpr std::string_view utf8_mark = "\uFEFF";
inline constexpr uint32_t replacement_character = 0xFFFD;

inline void append_utf8(uint32_t code, Buffer& out) {
  const unsigned trailing =
      (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  constexpr std::array<uint32_t, 4> leads{0, 0xC0, 0xE0, 0xF0};
  out.push_back(static_cast<uint8_t>(leads[trailing] | (code >> (6 * trailing))));
  for (unsigned i = trailing; i-- > 0;)
    out.push_back(static_cast<uint8_t>(0x80 | ((code >> (6 * i)) & 0x3F)));
}

enum class ListContent {
  /// ASCII, so zero bytes reveal UTF-16 and UTF-32, and every CR ends a line.
  numbers,
  /// Anything. Only a byte-order mark changes the encoding, and a CR without an LF ends a line only in a list
  /// that has no LF.
  bytes,
};

class LineReader {
 public:
  /// `name` stands for the list in messages. context.memory limits the length of a line.
  LineReader(Source& in, std::string name, ListContent content, const Context& context)
      : in_(in, 4),
        name_(std::move(name)),
        content_(content),
        context_(context),
        encoding_(detect_encoding(in_.head(), content)),
        return_ends_line_(content == ListContent::numbers) {
    read_piece();
    const std::string_view start = text_of(text_.bytes());
    if (start.starts_with(utf8_mark)) taken_ = utf8_mark.size();
    if (content == ListContent::numbers) return;
    // Only the end of the list, or an LF, tells what a CR means.
    for (size_t searched = 0; text_of(text_.bytes()).find('\n', searched) == std::string_view::npos;) {
      return_ends_line_ = ended_;
      if (ended_) break;
      searched = text_.size();
      check_length(searched);
      read_piece();
    }
  }

  /// The next line in UTF-8, without its end. It is valid until the next call.
  std::optional<std::string_view> next() {
    ++number_;
    const auto ends_line = [&](char letter) {
      return letter == '\n' || (letter == '\r' && return_ends_line_);
    };
    for (size_t length = 0;; read_piece()) {
      std::string_view rest = text_of(text_.bytes()).substr(taken_);
      if (!rest.empty() && std::exchange(after_return_, false) && rest.front() == '\n') {
        rest.remove_prefix(1);
        ++taken_;
      }
      while (length < rest.size() && !ends_line(rest[length])) ++length;
      if (length > longest_number_line) check_length(length);
      if (length < rest.size() || ended_) {
        if (length == rest.size() && ends_inside_unit_) {
          refuse("the list ends inside a UTF-" + std::to_string(8 * encoding_.width) + " character");
        }
        if (rest.empty()) return std::nullopt;
        after_return_ = length < rest.size() && rest[length] == '\r';
        taken_ += std::min(length + 1, rest.size());
        return rest.substr(0, length - (rest.substr(0, length).ends_with('\r') ? 1 : 0));
      }
      if (std::exchange(taken_, 0) > 0) {
        std::ranges::copy(bytes_of(rest), text_.bytes().begin());
        text_.resize(rest.size());
      }
    }
  }

  /// Of the latest line, from 1.
  [[nodiscard]] uint64_t number() const { return number_; }

  /// Throws an error that names the list and a line, by default the latest.
  [[noreturn]] void refuse(const std::string& problem) const { refuse(number_, problem); }

  [[noreturn]] void refuse(uint64_t line, const std::string& problem) const {
    throw Error(ErrorCode::io, "line " + std::to_string(line) + " of " + name_ + ": " + problem);
  }

 private:
  struct Encoding {
    size_t width = 1;
    bool big_endian = false;
  };

  static Encoding detect_encoding(Bytes head, ListContent content) {
    const bool is_ascii = content == ListContent::numbers;
    if (head.size() >= 4) {
      if (load<uint32_t>(head) == 0xFFFE0000 || (is_ascii && load<uint16_t>(head) == 0)) return {4, true};
      if (load<uint32_t>(head) == 0xFEFF || (is_ascii && load<uint16_t>(head, 2) == 0)) return {4, false};
    }
    if (head.size() < 2) return {};
    if (load<uint16_t>(head) == 0xFFFE || (is_ascii && head[0] == 0)) return {2, true};
    if (load<uint16_t>(head) == 0xFEFF || (is_ascii && head[1] == 0)) return {2, false};
    return {};
  }

  /// Appends a piece of the list to `text_`.
  void read_piece() {
    context_.poll();
    if (encoding_.width == 1) {
      ended_ = text_.append_from(in_, list_piece_size) < list_piece_size;
      return;
    }
    piece_.clear();
    ended_ = piece_.append_from(in_, list_piece_size) < list_piece_size;
    Bytes rest = piece_.bytes();
    for (const size_t width = encoding_.width; rest.size() >= width; rest = rest.subspan(width)) {
      uint32_t unit = 0;
      for (size_t i = 0; i < width; ++i) unit = (unit << 8) | rest[encoding_.big_endian ? i : width - 1 - i];
      append_code_unit(unit);
    }
    ends_inside_unit_ = ended_ && (!rest.empty() || high_surrogate_ != 0);
  }

  // What is not a character becomes the replacement character.
  void append_code_unit(uint32_t unit) {
    const bool is_low = unit >= 0xDC00 && unit < 0xE000;
    if (const uint32_t high = std::exchange(high_surrogate_, 0); high != 0) {
      append_utf8(is_low ? 0x10000 + ((high - 0xD800) << 10) + (unit - 0xDC00) : replacement_character,
                  text_);
      if (is_low) return;
    }
    if (unit >= 0xD800 && unit < 0xDC00) {
      high_surrogate_ = unit;
    } else {
      append_utf8(is_low || unit > 0x10FFFF ? replacement_character : unit, text_);
    }
  }

  void check_length(size_t length) const {
    if (content_ == ListContent::bytes) {
      require_memory(context_, length, "a line of " + name_);
    } else if (length > longest_number_line) {
      refuse("the line is too long to be a position");
    }
  }

  PeekedSource in_;
  std::string name_;
  ListContent content_;
  Context context_;
  Encoding encoding_;
  Buffer piece_;
  /// What has been read, in UTF-8. The lines before `taken_` have been returned.
  Buffer text_;
  size_t taken_ = 0;
  /// The first half of a surrogate pair, or 0.
  uint32_t high_surrogate_ = 0;
  bool ended_ = false;
  bool ends_inside_unit_ = false;
  /// Whether a CR alone ends a line, and whether the latest line ended in one.
  bool return_ends_line_;
  bool after_return_ = false;
  uint64_t number_ = 0;
};

}  // namespace refrain::cli
