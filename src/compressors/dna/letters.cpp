#include "compressors/dna/letters.hpp"

#include <algorithm>
#include <array>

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

bool is_sequence(Bytes line, bool in_record) {
  // No English word this long consists of these letters.
  constexpr size_t least_alone = 20;
  if ((!line.empty() && line[0] == '>') || (!in_record && line.size() < least_alone)) return false;
  // Nearly every line is plain from its start, and then the rest need not be looked at.
  constexpr size_t glance = 32;
  if (line.size() >= glance && line.size() <= 8 * glance && all_bases(line.first(glance))) return true;
  size_t letters = 0;
  size_t gaps = 0;
  for (const uint8_t byte : line) {
    letters += letter_flag(byte);
    gaps += one_if(is_gap(byte));
  }
  return 4 * (letters + gaps) >= 3 * line.size() && (in_record || 8 * letters >= line.size());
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
      if (is_sequence(line, false)) in_sequence += line.size();
    }
  }
  return in_sequence > 0 && 3 * in_sequence >= seen;
}

bool holds_sequence(Bytes data) {
  // The low four bits tell the bases apart.
  constexpr uint8_t allowed = 16;
  static constexpr auto letter_bits = [] {
    std::array<uint8_t, 256> bits{};
    for (const char other : std::string_view("Nn-.\r\n")) bits.at(static_cast<uint8_t>(other)) = allowed;
    constexpr std::string_view letters = "AaCcGgTtUu";
    for (size_t i = 0; i < letters.size(); ++i)
      bits.at(static_cast<uint8_t>(letters[i])) =
          static_cast<uint8_t>(allowed | (1U << std::min<size_t>(i / 2, 3)));
    return bits;
  }();
  // Base64 and rules of dashes pass for a few letters, but not for this many with three different bases.
  constexpr size_t probe_size = 24;
  constexpr size_t least_hits = 4;
  // A prime, so that the probes do not keep step with records of one length.
  const size_t step = std::clamp<size_t>(data.size() / 32, 1, 1021);
  size_t hits = 0;
  for (size_t start = 0; start + probe_size <= data.size() && hits < least_hits; start += step) {
    unsigned seen = 0;
    size_t length = 0;
    for (; length < probe_size && letter_bits[data[start + length]] != 0; ++length)
      seen |= letter_bits[data[start + length]];
    if (length == probe_size && std::popcount(seen % allowed) >= 3) ++hits;
  }
  return hits == least_hits;
}

bool looks_like_bases(Bytes data) {
  const size_t glance = std::min<size_t>(32, data.size() / 4);
  size_t gaps = 0;
  for (size_t quarter = 0; quarter < 4; ++quarter) {
    for (const uint8_t byte : data.subspan(quarter * (data.size() / 4), glance)) {
      if (base_flag(byte) == 0 && !is_gap(byte)) return false;
      gaps += one_if(is_gap(byte));
    }
  }
  // With more than a third of gaps, the runs of bases between them are too short to pack.
  return 3 * gaps < 4 * glance;
}

void append_bases(Bytes fasta, bool u_is_t, bool& in_header, Buffer& bases) {
  const size_t start = bases.size();
  const MutableBytes kept = bases.extend(fasta.size());
  size_t count = 0;
  bool skipping = in_header;
  for (const uint8_t byte : fasta) {
    skipping = byte == '>' || (skipping && byte != '\n');
    const auto upper = static_cast<uint8_t>(byte & ~lower_case_bit);
    const uint8_t base = u_is_t && upper == 'U' ? uint8_t{'T'} : upper;
    kept[count] = base;
    count += skipping ? 0U : base_flag(base);
  }
  in_header = skipping;
  bases.resize(start + count);
}

}  // namespace refrain::dna
