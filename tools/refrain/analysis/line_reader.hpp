// Lists with one item a line, as programs and editors write them: in UTF-8, UTF-16 or UTF-32, with or without
// a byte-order mark, with any line ends, and with or without one after the last line.
#pragma once

#include <optional>
#include <string>

#include "io/streams.hpp"
#include "refrain/context.hpp"

namespace refrain::cli {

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
  LineReader(Source& in, std::string name, ListContent content, const Context& context);

  /// The next line in UTF-8, without its end. It is valid until the next call.
  std::optional<std::string_view> next();
  /// Of the latest line, from 1.
  [[nodiscard]] uint64_t number() const { return number_; }

  /// Throws an error that names the list and a line, by default the latest.
  [[noreturn]] void refuse(const std::string& problem) const { refuse(number_, problem); }
  [[noreturn]] void refuse(uint64_t line, const std::string& problem) const;

 private:
  struct Encoding {
    size_t width = 1;
    bool big_endian = false;
  };

  static Encoding detect_encoding(Bytes head, ListContent content);
  /// Appends a piece of the list to `text_`.
  void read_piece();
  void append_code_unit(uint32_t unit);
  void check_length(size_t length) const;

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
