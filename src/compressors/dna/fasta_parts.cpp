#include "compressors/dna/fasta_parts.hpp"

#include <algorithm>

#include "compressors/dna/letters.hpp"
#include "io/byte_reader.hpp"
#include "io/streams.hpp"

namespace refrain::dna {
namespace {

template <typename Part>
struct FastaPartsOf {
  // Runs of lines of one kind, length and line break.
  Part layout;
  // The lines that are not sequence, each followed by LF.
  Part text;
  // The lengths of the runs of upper and of lower case in the sequence, in turn.
  Part cases;
  // Runs of a byte other than A, C, G and T in the sequence.
  Part others;
  Part bases;
  // Whether T and U have changed places.
  bool rna = false;
};

// A run of other bytes this short leaves stand-ins among the bases, so that a match can go on past it
// at the same distance. Longer ones, such as gaps of N, leave nothing.
constexpr uint64_t max_stand_in_run = 8;

constexpr uint8_t dna_block = 1;
constexpr uint8_t rna_block = 2;

constexpr std::string_view line_breaks = "\r\n";
constexpr uint64_t break_sizes = 3;

constexpr bool is_lower(uint8_t byte) { return byte >= 'a' && byte <= 'z'; }
constexpr bool is_upper(uint8_t byte) { return byte >= 'A' && byte <= 'Z'; }

void swap_t_and_u(MutableBytes sequence) {
  // The two differ in their lowest bit, in either case.
  for (uint8_t& byte : sequence) byte ^= one_if((byte & ~(lower_case_bit | 1)) == 'T');
}

bool is_rna(Bytes sequence) {
  static constexpr simd::ByteSet not_u([](uint8_t byte) { return byte != 'U' && byte != 'u'; });
  if (simd::count_leading(sequence, not_u) == sequence.size()) return false;
  int32_t more_u = 0;
  for (const uint8_t byte : sequence.first(std::min<size_t>(sequence.size(), INT32_MAX)))
    more_u += one_if((byte & ~lower_case_bit) == 'U') - one_if((byte & ~lower_case_bit) == 'T');
  return more_u > 0;
}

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
  // A block may start anywhere in a record.
  bool in_record = true;
  while (!plain.empty()) {
    const Bytes start = plain;
    const std::optional<Line> clean = in_record ? take_clean_line(plain) : std::nullopt;
    const Line line = clean ? *clean : take_line(plain);
    uint64_t shape = line.break_size;
    in_record = clean || is_sequence(line.content, in_record);
    if (in_record) {
      shape += break_sizes * (line.content.size() + 1);
      sequence.write(line.content);
    } else {
      // A CR stays with its line, so that text reads the same as it does outside FASTA.
      shape = std::min<uint64_t>(shape, 1);
      parts.text.write(start.first(start.size() - plain.size() - shape));
      in_record = text_of(line.content).starts_with('>');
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
  static constexpr simd::ByteSet not_lower([](uint8_t byte) { return !is_lower(byte); });
  static constexpr simd::ByteSet not_upper([](uint8_t byte) { return !is_upper(byte); });
  for (bool lower = false;; lower = !lower) {
    const size_t run = simd::count_leading(sequence, lower ? not_upper : not_lower);
    for (uint8_t& byte : sequence.first(lower ? run : 0))
      byte ^= is_lower(byte) ? lower_case_bit : uint8_t{0};
    if (run == sequence.size()) return;
    write_varint(cases, run);
    sequence = sequence.subspan(run);
  }
}

void split_others(Bytes sequence, FastaPartsOf<Buffer>& parts) {
  // Gaps stay among the bases. The rows of an alignment then repeat each other at one distance, gaps and all.
  static constexpr simd::ByteSet kept([](uint8_t byte) { return is_gap(byte) || base_flag(byte) != 0; });
  parts.bases.reserve(sequence.size());
  while (true) {
    const size_t gap = simd::count_leading(sequence, kept);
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
      out.write(size > 0 ? sequence.take(size - 1)
                         : text.take(std::min(text_of(text.rest()).find('\n'), text.rest().size())));
      if (size == 0) text.byte();
      out.write(line_break);
    }
  }
  sequence.expect_end();
  text.expect_end();
  out.expect_full();
}

}  // namespace

std::optional<SplitFasta> split_fasta(Bytes plain) {
  FastaPartsOf<Buffer> parts;
  Buffer sequence = split_lines(plain, parts);
  if (all_bases(sequence.bytes())) {
    parts.bases = std::move(sequence);
  } else {
    parts.rna = is_rna(sequence.bytes());
    if (parts.rna) swap_t_and_u(sequence.bytes());
    split_cases(sequence.bytes(), parts.cases);
    split_others(sequence.bytes(), parts);
  }
  SplitFasta split{.side = {}, .bases = std::move(parts.bases)};
  split.side.push_back(parts.rna ? rna_block : dna_block);
  for (const Buffer* const part : {&parts.layout, &parts.text, &parts.cases, &parts.others}) {
    write_varint(split.side, part->size());
    split.side.write(part->bytes());
  }
  // Fewer bases save less than the split costs.
  const size_t least_bases = std::min(2 * KiB, plain.size() / 8);
  if (split.bases.size() <= least_bases || split.size() > plain.size() + (plain.size() / 4))
    return std::nullopt;
  return split;
}

bool holds_all_but_bases(Bytes start) {
  try {
    Cursor in(start);
    const bool stored = in.byte() == stored_fasta_block;
    for (int part = 0; part < 4 && !stored; ++part) in.take(in.varint());
    return true;
  } catch (const Error&) {
    return false;
  }
}

void join_fasta(Bytes block, MutableBytes plain) {
  Cursor in(block);
  const uint64_t form = in.varint(rna_block);
  if (form == stored_fasta_block) {
    copy_bytes(in.take(plain.size()), plain);
    in.expect_end();
    return;
  }
  const auto part = [&] { return in.take(in.varint()); };
  const FastaPartsOf<Bytes> parts{.layout = part(),
                                  .text = part(),
                                  .cases = part(),
                                  .others = part(),
                                  .bases = in.rest(),
                                  .rna = form == rna_block};
  if (parts.others.empty() && parts.cases.empty() && !parts.rna) {
    join_lines(parts, Cursor(parts.bases), plain);
    return;
  }
  Buffer sequence = join_others(parts, plain.size());
  join_cases(Cursor(parts.cases), sequence.bytes());
  if (parts.rna) swap_t_and_u(sequence.bytes());
  join_lines(parts, Cursor(sequence.bytes()), plain);
}

}  // namespace refrain::dna
