#include "compressors/dna/fasta_parts.hpp"

#include <algorithm>

#include "compressors/dna/letters.hpp"
#include "io/byte_reader.hpp"
#include "io/streams.hpp"

namespace refrain::dna {
namespace {

// A run of other bytes this short leaves stand-ins among the bases, so that a match can go on past it
// at the same distance. Longer ones, such as gaps of N, leave nothing.
constexpr uint64_t max_stand_in_run = 8;

constexpr std::string_view line_breaks = "\r\n";
constexpr uint64_t break_sizes = 3;

bool is_lower(uint8_t byte) { return byte >= 'a' && byte <= 'z'; }
bool is_upper(uint8_t byte) { return byte >= 'A' && byte <= 'Z'; }

// A base that the IUPAC code allows.
uint8_t stand_in(uint8_t code) {
  if (code == 'K' || code == 'U') return 'T';
  return code == 'Y' || code == 'S' || code == 'B' ? 'C' : 'A';
}

// A line's shape is 3 * size + break size. The size is 0 for text, and 1 + its length for sequence.
Buffer split_lines(Bytes plain, FastaPartsOf<Buffer>& parts) {
  Buffer sequence;
  sequence.reserve(plain.size());
  uint64_t run_shape = 0;
  uint64_t run_count = 0;
  const auto end_run = [&] {
    if (run_count == 0) return;
    write_varint(parts.layout, run_shape);
    write_varint(parts.layout, std::exchange(run_count, 0) - 1);
  };
  while (!plain.empty()) {
    const Line line = take_line(plain);
    uint64_t shape = line.break_size;
    if (is_sequence(line.content)) {
      shape += break_sizes * (line.content.size() + 1);
      sequence.write(line.content);
    } else {
      parts.text.write(line.content);
      parts.text.push_back('\n');
    }
    if (shape != run_shape) end_run();
    run_shape = shape;
    ++run_count;
  }
  end_run();
  return sequence;
}

// The last run is left out: it reaches to the end.
void split_cases(MutableBytes sequence, Buffer& cases) {
  size_t run_start = 0;
  for (size_t i = 0; i < sequence.size();) {
    while (i < sequence.size() && !is_lower(sequence[i]))
      i += std::max<size_t>(leading_bases(sequence.subspan(i)), 1);
    if (i == sequence.size()) return;
    write_varint(cases, i - std::exchange(run_start, i));
    for (; i < sequence.size() && !is_upper(sequence[i]); ++i) {
      if (is_lower(sequence[i])) sequence[i] ^= lower_case_bit;
    }
    if (i < sequence.size()) write_varint(cases, i - std::exchange(run_start, i));
  }
}

void split_others(Bytes sequence, FastaPartsOf<Buffer>& parts) {
  parts.bases.reserve(sequence.size());
  while (true) {
    const size_t gap = leading_bases(sequence);
    parts.bases.write(sequence.first(gap));
    sequence = sequence.subspan(gap);
    if (sequence.empty()) return;
    const uint8_t other = sequence[0];
    const auto run = static_cast<size_t>(
        std::ranges::find_if(sequence, [&](uint8_t byte) { return byte != other; }) - sequence.begin());
    write_varint(parts.others, gap);
    write_varint(parts.others, run - 1);
    parts.others.push_back(other);
    if (run <= max_stand_in_run) std::ranges::fill(parts.bases.extend(run), stand_in(other));
    sequence = sequence.subspan(run);
  }
}

Buffer join_others(const FastaPartsOf<Bytes>& parts, size_t max_size) {
  Buffer sequence;
  sequence.reserve(max_size);
  Cursor bases(parts.bases);
  for (Cursor others(parts.others); !others.at_end();) {
    sequence.write(bases.take(others.varint()));
    const uint64_t run = others.varint(max_size) + 1;
    if (sequence.size() + run > max_size) throw_corrupt("fasta: the sequence is longer than its block");
    std::ranges::fill(sequence.extend(run), others.byte());
    if (run <= max_stand_in_run) bases.take(run);
  }
  sequence.write(bases.rest());
  return sequence;
}

void join_cases(Cursor cases, MutableBytes sequence) {
  while (!cases.at_end()) {
    sequence = sequence.subspan(cases.varint(sequence.size()));
    const size_t lower = cases.at_end() ? sequence.size() : cases.varint(sequence.size());
    for (uint8_t& byte : sequence.first(lower)) byte |= is_upper(byte) ? lower_case_bit : uint8_t{0};
    sequence = sequence.subspan(lower);
  }
}

void join_lines(const FastaPartsOf<Bytes>& parts, Cursor sequence, MutableBytes plain) {
  FixedSink out(plain);
  Cursor text(parts.text);
  for (Cursor layout(parts.layout); !layout.at_end();) {
    const uint64_t shape = layout.varint();
    const Bytes line_break = bytes_of(line_breaks).last(shape % break_sizes);
    const uint64_t size = shape / break_sizes;
    // Otherwise every line takes up input or output, which bounds the loop.
    if (size == 1 && line_break.empty()) throw_corrupt("fasta: a line has neither bytes nor an end");
    for (uint64_t count = layout.varint(plain.size()) + 1; count > 0; --count) {
      out.write(size > 0 ? sequence.take(size - 1) : text.take(text_of(text.rest()).find('\n')));
      if (size == 0) text.byte();
      out.write(line_break);
    }
  }
  sequence.expect_end();
  text.expect_end();
  out.expect_full();
}

}  // namespace

FastaPartsOf<Buffer> split_fasta(Bytes plain) {
  FastaPartsOf<Buffer> parts;
  Buffer sequence = split_lines(plain, parts);
  if (all_bases(sequence.bytes())) {
    parts.bases = std::move(sequence);
  } else {
    split_cases(sequence.bytes(), parts.cases);
    split_others(sequence.bytes(), parts);
  }
  return parts;
}

void join_fasta(const FastaPartsOf<Bytes>& parts, MutableBytes plain) {
  if (parts.others.empty() && parts.cases.empty()) {
    join_lines(parts, Cursor(parts.bases), plain);
    return;
  }
  Buffer sequence = join_others(parts, plain.size());
  join_cases(Cursor(parts.cases), sequence.bytes());
  join_lines(parts, Cursor(sequence.bytes()), plain);
}

}  // namespace refrain::dna
