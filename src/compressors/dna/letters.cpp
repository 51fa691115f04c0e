#include "compressors/dna/letters.hpp"

#include <algorithm>

namespace refrain::dna {

Line take_line(Bytes& rest) {
  const size_t end = text_of(rest).find('\n');
  Line line{.content = rest, .break_size = 0};
  if (end != std::string_view::npos) {
    line.break_size = end > 0 && rest[end - 1] == '\r' ? 2 : 1;
    line.content = rest.first(end + 1 - line.break_size);
  }
  rest = rest.subspan(line.content.size() + line.break_size);
  return line;
}

bool is_sequence(Bytes line) {
  if (!line.empty() && line[0] == '>') return false;
  // Nearly every line is plain from its start, and then the rest need not be looked at.
  constexpr size_t glance = 32;
  if (line.size() >= glance && line.size() <= 8 * glance && all_bases(line.first(glance))) return true;
  size_t letters = 0;
  for (const uint8_t byte : line) {
    const auto upper = static_cast<uint8_t>(byte & ~lower_case_bit);
    letters += static_cast<uint8_t>(base_flag(upper) | one_if(upper == 'N'));
  }
  return 4 * letters >= 3 * line.size();
}

bool looks_like_fasta(Bytes data) {
  // A few stretches decide, since this runs on the start of every input.
  constexpr size_t stretch = 16 * KiB;
  const size_t step = std::max(stretch, data.size() / 8);
  size_t seen = 0;
  size_t in_sequence = 0;
  for (size_t start = 0; start < data.size(); start += step) {
    Bytes rest = data.subspan(start, std::min(stretch, data.size() - start));
    seen += rest.size();
    while (!rest.empty()) {
      const Bytes line = take_line(rest).content;
      if (is_sequence(line)) in_sequence += line.size();
    }
  }
  return in_sequence > 0 && 3 * in_sequence >= seen;
}

}  // namespace refrain::dna
