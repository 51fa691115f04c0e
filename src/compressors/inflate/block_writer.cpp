#include "compressors/inflate/block_writer.hpp"

#include <utility>

namespace refrain::inflate {
namespace {

struct Codeword {
  uint16_t bits = 0;
  uint16_t length = 0;
};

template <size_t symbols>
std::array<Codeword, symbols> codewords_of(Bytes lengths) {
  std::array<Codeword, symbols> words{};
  for_each_codeword(lengths, count_lengths(lengths), [&](size_t symbol, unsigned length, uint32_t word) {
    words[symbol] = {.bits = static_cast<uint16_t>(word), .length = static_cast<uint16_t>(length)};
  });
  return words;
}

void write_tables(const CodeTables& tables, BitWriter& out) {
  out.write(tables.literal_count - first_length_symbol, 5);
  out.write(tables.distance_count - 1, 5);
  out.write(tables.precode_count - min_precode_count, 4);
  out.write_each(tables.precode_count,
                 [&](BitPacker& bits, size_t i) { bits.put_short(tables.precode[precode_order[i]], 3); });
  const auto words = codewords_of<precode_symbols>(tables.precode);
  out.write_each(tables.run_count, [&](BitPacker& bits, size_t i) {
    const LengthRun run = tables.runs[i];
    bits.put_short(words[run.symbol].bits, words[run.symbol].length);
    bits.put_short(run.extra, run.range().extra_bits);
  });
}

}  // namespace

void BlockWriter::write_stored(bool final, unsigned padding, Bytes content) {
  bits_.write(final ? 1 : 0, 3);
  bits_.finish(padding);
  bits_.write(content.size(), 16);
  bits_.write(content.size() ^ max_stored_size, 16);
  bits_.flush();
  out_.write(content);
}

void BlockWriter::write_coded(bool final, const CodeTables& tables, Tokens tokens, Bytes content) {
  const BlockType type = &tables == &fixed_tables ? BlockType::fixed : BlockType::dynamic;
  const auto literals = codewords_of<fixed_tables.literal_count>(tables.literal_lengths());
  const auto distances = codewords_of<fixed_tables.distance_count>(tables.distance_lengths());
  bits_.write(final ? 1 : 0, 1);
  bits_.write(static_cast<unsigned>(type), 2);
  if (type == BlockType::dynamic) write_tables(tables, bits_);

  size_t position = 0;
  bits_.write_each(tokens.size(), [&](BitPacker& bits, size_t i) {
    // A match takes at most 48 bits, which fit one field.
    uint64_t field = 0;
    unsigned width = 0;
    const auto add = [&](uint64_t value, unsigned count) {
      field |= value << std::exchange(width, width + count);
    };
    // No branch, since matches and literals alternate unpredictably. The fields of a literal are empty.
    const Token token = tokens[i];
    const unsigned match_mask = token.is_match() ? ~0U : 0;
    const unsigned length_slot = length_slots[token.length];
    const SymbolRange length = length_ranges[length_slot];
    const size_t literal = content[position];
    const Codeword first = literals[literal ^ ((literal ^ (first_length_symbol + length_slot)) & match_mask)];
    add(first.bits, first.length);
    add((unsigned{token.length} - length.base) & match_mask, length.extra_bits);
    const unsigned offset = (token.distance - 1U) & match_mask;
    const unsigned slot = distance_slot(offset + 1);
    add(distances[slot].bits & match_mask, distances[slot].length & match_mask);
    add(offset + 1 - distance_ranges[slot].base, distance_ranges[slot].extra_bits);
    bits.put_short(field, width);
    position += token.length;
  });
  bits_.write(literals[end_of_block].bits, literals[end_of_block].length);
  bits_.flush();
}

}  // namespace refrain::inflate
