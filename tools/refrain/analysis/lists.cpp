#include "analysis/lists.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <string>

#include "io/streams.hpp"
#include "refrain/context.hpp"
#include "reports/text.hpp"
#include "runtime/resources.hpp"

namespace refrain::cli {
namespace {

// Lists with one item a line, as programs and editors write them: in UTF-8, UTF-16 or UTF-32, with or without
// a byte-order mark, with any line ends, and with or without one after the last line.

// The size of a pipe's buffer, and a multiple of every code unit.
constexpr size_t list_piece_size = 64 * KiB;
// Far more than any numbers need. It stops a file without line ends from filling the memory.
constexpr size_t longest_number_line = 64 * KiB;
constexpr std::string_view utf8_mark = "\uFEFF";
constexpr uint32_t replacement_character = 0xFFFD;

void append_utf8(uint32_t code, Buffer& out) {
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

// The byte-order mark counts as a space, since joined files have it inside. The last entry is the
// no-break space of Latin-1 and the Windows code pages.
constexpr auto list_spaces =
    std::to_array<std::string_view>({" ", "\t", "\v", "\f", "\u00A0", "\u2002", "\u2003", "\u2007", "\u2009",
                                     "\u200A", "\u200B", "\u202F", "\u2060", "\u3000", "\uFEFF", "\xA0"});

size_t leading_space_bytes(std::string_view line) {
  size_t count = 0;
  while (count < line.size() && (line[count] < '0' || line[count] > '9')) {
    const auto* const space =
        std::ranges::find_if(list_spaces, [&](auto known) { return line.substr(count).starts_with(known); });
    if (space == list_spaces.end()) break;
    count += space->size();
  }
  return count;
}

std::string shortened(std::string_view text) {
  // Twice the longest number, and short enough for a message of one line.
  constexpr size_t longest_shown = 40;
  return std::string(text.substr(0, longest_shown)) + (text.size() > longest_shown ? "..." : "");
}

// The positions on the next line that is not blank. `expected` ends the message for a line of another form.
template <size_t count>
std::optional<std::array<uint64_t, count>> next_positions(LineReader& lines, uint64_t text_size,
                                                          std::string_view expected) {
  std::string_view rest;
  const auto skip_spaces = [&] { rest.remove_prefix(leading_space_bytes(rest)); };
  while (rest.empty()) {
    const auto line = lines.next();
    if (!line) return std::nullopt;
    rest = *line;
    skip_spaces();
  }
  const std::string_view whole = rest;
  std::array<uint64_t, count> positions{};
  std::array<std::string_view, count> words;
  for (size_t i = 0; i < count; ++i) {
    if (i > 0 && (rest.starts_with(',') || rest.starts_with(';'))) rest.remove_prefix(1);
    skip_spaces();
    // from_chars leaves this value in place if the number is too large.
    positions[i] = unlimited;
    const char* const end = std::from_chars(rest.data(), rest.data() + rest.size(), positions[i]).ptr;
    words[i] = rest.substr(0, static_cast<size_t>(end - rest.data()));
    rest.remove_prefix(words[i].size());
    skip_spaces();
  }
  if (!rest.empty() || std::ranges::any_of(words, &std::string_view::empty)) {
    lines.refuse(quote(shortened(whole)) + " is not " + std::string(expected) + ", in digits only");
  }
  for (size_t i = 0; i < count; ++i) {
    if (positions[i] < text_size) continue;
    lines.refuse("position " + shortened(words[i]) + " is past the end of the text, " +
                 (text_size == 0 ? "which is empty" : "whose last is " + std::to_string(text_size - 1)));
  }
  return positions;
}

struct ListedPosition {
  uint64_t position, line;
  auto operator<=>(const ListedPosition&) const = default;
};

// Sorts the entries.
void refuse_duplicates(std::span<ListedPosition> entries, const LineReader& lines) {
  std::ranges::sort(entries);
  size_t earliest = 0;
  for (size_t i = 1; i < entries.size(); ++i) {
    if (entries[i].position != entries[i - 1].position) continue;
    if (earliest == 0 || entries[i].line < entries[earliest].line) earliest = i;
  }
  if (earliest == 0) return;
  lines.refuse(entries[earliest].line, "position " + std::to_string(entries[earliest].position) +
                                           " is a duplicate of line " +
                                           std::to_string(entries[earliest - 1].line));
}

}  // namespace

LargeArray<uint64_t> read_position_list(Source& in, const std::string& name, uint64_t text_size,
                                        const Context& context) {
  const Phase phase(context, "position list");
  LineReader lines(in, name, ListContent::numbers, context);
  // The result takes half as much as the entries.
  GrowingArray<ListedPosition> entries("the list of positions", context.with_memory(context.memory / 3 * 2));
  try {
    while (const auto found = next_positions<1>(lines, text_size, "a position; write one number a line")) {
      entries.push_back({.position = found->front(), .line = lines.number()});
    }
  } catch (const Error&) {
    // A duplicate on an earlier line comes first.
    refuse_duplicates(entries.span(), lines);
    throw;
  }
  LargeArray<uint64_t> positions(entries.size());
  for (size_t i = 0; i < entries.size(); ++i) positions[i] = entries[i].position;
  refuse_duplicates(entries.span(), lines);
  return positions;
}

GrowingArray<PositionPair> read_pair_list(Source& in, const std::string& name, uint64_t text_size,
                                          const Context& context) {
  const Phase phase(context, "pair list");
  LineReader lines(in, name, ListContent::numbers, context);
  GrowingArray<PositionPair> pairs("the list of pairs", context);
  while (const auto pair =
             next_positions<2>(lines, text_size, "a pair of positions; write two numbers a line")) {
    pairs.push_back(*pair);
  }
  return pairs;
}

PatternList::PatternList(Source& in, const std::string& name, const Context& context)
    : ends_("the list of patterns", context) {
  const Phase phase(context, "pattern list");
  LineReader lines(in, name, ListContent::bytes, context);
  while (const auto line = lines.next()) {
    if (line->empty()) continue;
    if (lines.number() != size() + 1) lines.refuse(size() + 1, "it is empty; write one pattern on each line");
    // The reader holds the line too.
    require_memory(context, memory() + (2 * line->size()), "the list of patterns");
    bytes_.write(bytes_of(*line));
    ends_.push_back(bytes_.size());
  }
}

}  // namespace refrain::cli
