#include "analysis/lists.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "analysis/line_reader.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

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
