// Lengths come from package-merge (Larmore and Hirschberg, "A fast algorithm for optimal
// length-limited Huffman codes", 1990), in O(symbols * max_length) time and space.
#include "coders/prefix_code.hpp"

#include <algorithm>
#include <array>

#include "coders/elias.hpp"

namespace refrain {
namespace {

[[noreturn]] void throw_bad_code() { throw_corrupt("a Huffman code is impossible"); }

}  // namespace

void assign_limited_lengths(std::span<const uint32_t> counts, unsigned max_length, Ties ties,
                            MutableBytes lengths) {
  // The count above the symbol, so that equal counts are ordered alike everywhere.
  std::vector<uint64_t> keys;
  keys.reserve(counts.size());
  for (size_t symbol = 0; symbol < counts.size(); ++symbol) {
    if (counts[symbol] != 0) keys.push_back((uint64_t{counts[symbol]} << 16) | symbol);
  }
  const size_t count = keys.size();
  if (count < 2) return;
  std::ranges::sort(keys);

  // Each level merges the symbols with pairs of the items of the level below it.
  const size_t levels = std::min<size_t>(max_length, count - 1);
  const uint64_t handicap = ties == Ties::package_first ? 1 : 0;
  std::vector<uint8_t> is_symbol(levels * 2 * count);
  std::vector<uint64_t> below;
  std::vector<uint64_t> items;
  for (size_t level = levels; level-- > 0;) {
    items.resize(count + (below.size() / 2));
    for (size_t i = 0, symbol = 0, pair = 0; i < items.size(); ++i) {
      const uint64_t package = pair + 1 < below.size() ? below[pair] + below[pair + 1] : unlimited;
      const bool take_symbol = symbol < count && (keys[symbol] >> 16) + handicap <= package;
      is_symbol[(level * 2 * count) + i] = take_symbol ? 1 : 0;
      items[i] = take_symbol ? keys[symbol++] >> 16 : package;
      pair += take_symbol ? 0 : 2;
    }
    std::swap(below, items);
  }

  // A symbol's length is the number of levels at which it is among the chosen items.
  for (size_t level = 0, chosen = (2 * count) - 2; level < levels; ++level) {
    const auto symbols =
        static_cast<size_t>(std::ranges::count(std::span(is_symbol).subspan(level * 2 * count, chosen), 1));
    for (const uint64_t key : std::span(keys).first(symbols)) ++lengths[low_bits(key, 16)];
    chosen = 2 * (chosen - symbols);
  }
}

PrefixCode::PrefixCode(std::vector<Word> words) : words_(std::move(words)) {
  std::vector<uint8_t> lengths(words_.size());
  std::ranges::transform(words_, lengths.begin(), &Word::length);
  for_each_codeword(lengths, count_lengths(lengths), [&](size_t i, unsigned /*length*/, uint32_t bits) {
    words_[i].bits = static_cast<uint16_t>(bits);
  });
}

PrefixCode PrefixCode::optimal(std::span<const uint32_t> counts) {
  std::vector<uint8_t> lengths(counts.size());
  assign_limited_lengths(counts, max_length, Ties::symbol_first, lengths);
  std::vector<Word> words;
  for (size_t symbol = 0; symbol < counts.size(); ++symbol) {
    if (counts[symbol] != 0)
      words.push_back({.symbol = static_cast<uint16_t>(symbol), .length = lengths[symbol], .bits = 0});
  }
  return PrefixCode(std::move(words));
}

// There is no count: the list ends when the code is complete.
std::vector<uint64_t> PrefixCode::stored_fields() const {
  std::vector<uint64_t> fields;
  uint64_t next_symbol = 0;
  uint64_t length = 0;
  for (const Word& word : words_) {
    fields.push_back(word.symbol - next_symbol);
    fields.push_back(zigzag(word.length - length));
    next_symbol = word.symbol + 1U;
    length = word.length;
  }
  return fields;
}

uint64_t PrefixCode::stored_size() const {
  uint64_t size = 0;
  for (const uint64_t field : stored_fields()) size += (2 * elias::split(field).exponent) + 1;
  return size;
}

void PrefixCode::write(BitWriter& out) const {
  const std::vector<uint64_t> fields = stored_fields();
  out.write_each(fields.size(), [&](BitPacker& bits, size_t i) { elias::put_gamma(bits, fields[i]); });
}

PrefixCode PrefixCode::read(BitReader& in, size_t alphabet) {
  std::vector<Word> words;
  uint64_t next_symbol = 0;
  uint64_t length = 0;
  for (uint64_t unused = uint64_t{1} << max_length; unused > 0;) {
    std::array<uint64_t, 2> fields{};
    in.read_each(fields.size(), [&](BitUnpacker& bits, size_t i) { fields[i] = elias::get_gamma(bits); });
    length += unzigzag(fields[1]);
    if (fields[0] >= alphabet - next_symbol || length > max_length) throw_bad_code();
    const uint64_t share = uint64_t{1} << (max_length - length);
    if (share > unused) throw_bad_code();
    unused -= share;
    const auto symbol = static_cast<uint16_t>(next_symbol + fields[0]);
    words.push_back({.symbol = symbol, .length = static_cast<uint8_t>(length), .bits = 0});
    next_symbol = symbol + 1U;
  }
  return PrefixCode(std::move(words));
}

}  // namespace refrain
