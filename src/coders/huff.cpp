// Canonical Huffman codes of limited length, decoded by one table look-up for each value.
//
// A batch is cut into pieces, and each piece brings a code of its own or keeps its stream's last
// one, whichever is shorter. A byte-sized value is its own symbol. A wider one is a symbol for its
// width and leading bits, followed by the other bits as they are.
#include <array>

#include "coders/common.hpp"
#include "coders/prefix_code.hpp"
#include "io/histogram.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

// Part of the format. A piece is long enough to pay for a new code, yet codes can follow changing data.
constexpr size_t huff_piece_size = 16384;
constexpr unsigned plain_symbols = 256;
// A wide symbol encodes the value's three leading bits (4 to 7) and the number of bits after them (6 to 61).
constexpr unsigned min_extra_bits = 6;
constexpr unsigned huff_alphabet = plain_symbols + (4 * (62 - min_extra_bits));
// This many codewords fit into one bit field, so bytes are written and read in groups of this size.
constexpr size_t huff_group = max_short_field / PrefixCode::max_length;

unsigned huff_symbol(uint64_t value) {
  if (value < plain_symbols) return static_cast<unsigned>(value);
  const unsigned extra = width_of(value) - 3;
  return plain_symbols + (4 * (extra - min_extra_bits)) + static_cast<unsigned>((value >> extra) - 4);
}

unsigned extra_bits(unsigned wide_symbol) { return min_extra_bits + ((wide_symbol - plain_symbols) / 4); }

class HuffEncoder final : public Encoder {
 public:
  // The bit buffer, at most 8 KiB of table for each stream, and what choosing a code takes.
  static constexpr uint64_t memory = 192 * KiB;

  explicit HuffEncoder(Sink& out) : bits_(out) {}

  void write(unsigned stream, std::span<const uint64_t> values, Bound bound) override {
    for (size_t start = 0; start < values.size(); start += huff_piece_size) {
      const auto piece = values.subspan(start, std::min(huff_piece_size, values.size() - start));
      std::array<uint32_t, huff_alphabet> counts{};
      for (size_t i = 0; i < piece.size(); ++i) {
        check_encodable(piece[i], bound.at(start + i));
        ++counts[huff_symbol(piece[i])];
      }
      const Table table = choose_code(stream, counts);
      bits_.write_each(piece.size(), [=](BitPacker& bits, size_t i) {
        const uint64_t value = piece[i];
        const unsigned symbol = huff_symbol(value);
        bits.put_short(table[symbol].bits, table[symbol].length);
        if (symbol >= plain_symbols) bits.put(low_bits(value, extra_bits(symbol)), extra_bits(symbol));
      });
    }
  }

  void write_bytes(unsigned stream, Bytes bytes) override {
    for (size_t start = 0; start < bytes.size(); start += huff_piece_size) {
      const Bytes piece = bytes.subspan(start, std::min(huff_piece_size, bytes.size() - start));
      const Table table = choose_code(stream, count_bytes(piece));
      const auto put = [table](BitPacker& bits, Bytes group) {
        uint64_t field = 0;
        unsigned width = 0;
        for (const uint8_t byte : group) {
          field |= uint64_t{table[byte].bits} << width;
          width += table[byte].length;
        }
        bits.put_short(field, width);
      };
      bits_.write_each(piece.size() / huff_group, [=](BitPacker& bits, size_t i) {
        put(bits, piece.subspan(i * huff_group, huff_group));
      });
      bits_.write_each(
          1, [=](BitPacker& bits, size_t /*index*/) { put(bits, piece.last(piece.size() % huff_group)); });
    }
  }

  void finish() override { bits_.finish(); }

 private:
  static constexpr uint16_t absent = 0xFFFF;
  struct Entry {
    uint16_t bits = 0;
    uint16_t length = absent;
  };
  using Table = std::span<const Entry>;

  // Chooses between the stream's current code and a new one, and writes the header of a piece.
  Table choose_code(unsigned stream, std::span<const uint32_t> counts) {
    std::vector<Entry>& table = tables_[checked_stream(stream)];
    table.resize(huff_alphabet);
    const PrefixCode fresh = PrefixCode::optimal(counts);
    uint64_t fresh_size = fresh.stored_size();
    uint64_t kept_size = 0;
    bool covered = true;
    for (const PrefixCode::Word& word : fresh.words()) {
      fresh_size += uint64_t{counts[word.symbol]} * word.length;
      kept_size += uint64_t{counts[word.symbol]} * table[word.symbol].length;
      covered = covered && table[word.symbol].length != absent;
    }
    const bool keep = covered && kept_size <= fresh_size;
    bits_.write(keep ? 0 : 1, 1);
    if (keep) return table;
    fresh.write(bits_);
    std::ranges::fill(table, Entry{});
    for (const PrefixCode::Word& word : fresh.words()) table[word.symbol] = {word.bits, word.length};
    return table;
  }

  BitWriter bits_;
  std::array<std::vector<Entry>, max_streams> tables_;
};

class HuffDecoder final : public Decoder {
 public:
  static constexpr uint64_t memory = HuffEncoder::memory;

  explicit HuffDecoder(Source& in) : bits_(in) {}

  void read(unsigned stream, std::span<uint64_t> values, Bound bound) override {
    for (size_t start = 0; start < values.size(); start += huff_piece_size) {
      const Table table = read_code(stream);
      bits_.read_each(std::min(huff_piece_size, values.size() - start), [=](BitUnpacker& bits, size_t i) {
        const unsigned entry = look_up(table, bits.peek());
        bits.skip(entry % length_radix);
        const unsigned symbol = entry / length_radix;
        uint64_t value = symbol;
        if (symbol >= plain_symbols) {
          value = (uint64_t{4 + (symbol % 4)} << extra_bits(symbol)) | bits.get(extra_bits(symbol));
        }
        values[start + i] = checked_decoded(value, bound.at(start + i));
      });
    }
  }

  void read_bytes(unsigned stream, MutableBytes bytes) override {
    for (size_t start = 0; start < bytes.size(); start += huff_piece_size) {
      const MutableBytes piece = bytes.subspan(start, std::min(huff_piece_size, bytes.size() - start));
      const Table table = read_code(stream);
      const auto get = [table](BitUnpacker& bits, MutableBytes group) {
        uint64_t ahead = bits.peek();
        unsigned all_entries = 0;
        for (uint8_t& byte : group) {
          const unsigned entry = look_up(table, ahead);
          ahead >>= entry % length_radix;
          bits.skip(entry % length_radix);
          byte = static_cast<uint8_t>(entry / length_radix);
          all_entries |= entry;
        }
        checked_decoded(all_entries / length_radix, 255);
      };
      bits_.read_each(piece.size() / huff_group, [=](BitUnpacker& bits, size_t i) {
        get(bits, piece.subspan(i * huff_group, huff_group));
      });
      bits_.read_each(
          1, [=](BitUnpacker& bits, size_t /*index*/) { get(bits, piece.last(piece.size() % huff_group)); });
    }
  }

 private:
  // An entry is symbol * length_radix + length. A shift instruction uses only the low six bits of its count,
  // so with 64 the length needs no masking.
  static constexpr unsigned length_radix = 64;
  using Table = std::span<const uint16_t>;

  static unsigned look_up(Table table, uint64_t ahead) { return table[ahead & (table.size() - 1)]; }

  // Reads the header of a piece, and returns the decoding table for it.
  Table read_code(unsigned stream) {
    std::vector<uint16_t>& table = tables_[checked_stream(stream)];
    if (bits_.read(1) == 0) {
      if (table.empty()) throw_corrupt("a Huffman code is missing");
      return table;
    }
    const PrefixCode code = PrefixCode::read(bits_, huff_alphabet);
    table.resize(size_t{1} << std::ranges::max(code.words(), {}, &PrefixCode::Word::length).length);
    for (const PrefixCode::Word& word : code.words()) {
      const auto entry = static_cast<uint16_t>((word.symbol * length_radix) + word.length);
      for (size_t i = word.bits; i < table.size(); i += size_t{1} << word.length) table[i] = entry;
    }
    return table;
  }

  BitReader bits_;
  std::array<std::vector<uint16_t>, max_streams> tables_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(coder, huff) {
  using namespace refrain;
  return {.summary = "Canonical Huffman codes, renewed for each stream as it changes",
          .create = construct<CoderOf<HuffEncoder, HuffDecoder>>};
}
