// Lengths come from package-merge (Larmore and Hirschberg, "A fast algorithm for optimal
// length-limited Huffman codes", 1990), in O(symbols * max_length) time and space.
#include "coders/prefix_code.hpp"

#include <algorithm>
#include <array>

#include "coders/elias.hpp"

namespace refrain {
namespace {

// `weights` ascend, and there are at least two.
std::vector<uint16_t> limited_lengths(std::span<const uint64_t> weights) {
  const size_t count = weights.size();
  const size_t levels = std::min<size_t>(PrefixCode::max_length, count - 1);
  // Each level merges the symbols with pairs of the items of the level below it.
  std::vector<uint8_t> is_symbol(levels * 2 * count);
  std::vector<uint64_t> below;
  std::vector<uint64_t> items;
  for (size_t level = levels; level-- > 0;) {
    items.resize(count + (below.size() / 2));
    for (size_t i = 0, symbol = 0, pair = 0; i < items.size(); ++i) {
      const uint64_t package = pair + 1 < below.size() ? below[pair] + below[pair + 1] : unlimited;
      const bool take_symbol = symbol < count && weights[symbol] <= package;
      is_symbol[(level * 2 * count) + i] = take_symbol ? 1 : 0;
      items[i] = take_symbol ? weights[symbol++] : package;
      pair += take_symbol ? 0 : 2;
    }
    std::swap(below, items);
  }
  // A symbol's length is the number of levels at which it is among the chosen items.
  std::vector<uint16_t> lengths(count);
  for (size_t level = 0, chosen = (2 * count) - 2; level < levels; ++level) {
    const auto symbols =
        static_cast<size_t>(std::ranges::count(std::span(is_symbol).subspan(level * 2 * count, chosen), 1));
    for (uint16_t& length : std::span(lengths).first(symbols)) ++length;
    chosen = 2 * (chosen - symbols);
  }
  return lengths;
}

uint16_t reversed_bits(unsigned bits, unsigned length) {
  unsigned reversed = 0;
  for (unsigned i = 0; i < length; ++i) reversed = (2 * reversed) + ((bits >> i) & 1);
  return static_cast<uint16_t>(reversed);
}

[[noreturn]] void throw_bad_code() { throw_corrupt("a Huffman code is impossible"); }

}  // namespace

PrefixCode::PrefixCode(std::vector<Word> words) : words_(std::move(words)) {
  std::array<unsigned, max_length + 1> of_length{};
  for (const Word& word : words_) ++of_length[word.length];
  std::array<unsigned, max_length + 1> next{};
  for (unsigned length = 1; length < max_length; ++length) {
    next[length + 1] = 2 * (next[length] + of_length[length]);
  }
  for (Word& word : words_) word.bits = reversed_bits(next[word.length]++, word.length);
}

PrefixCode PrefixCode::optimal(std::span<const uint32_t> counts) {
  std::vector<Word> words;
  std::vector<uint64_t> keys;  // the count above the index of the word, so that ties break alike everywhere
  for (size_t symbol = 0; symbol < counts.size(); ++symbol) {
    if (counts[symbol] == 0) continue;
    keys.push_back((uint64_t{counts[symbol]} << 16) | words.size());
    words.push_back({.symbol = static_cast<uint16_t>(symbol), .length = 0, .bits = 0});
  }
  if (words.size() > 1) {
    std::ranges::sort(keys);
    std::vector<uint64_t> weights(keys.size());
    std::ranges::transform(keys, weights.begin(), [](uint64_t key) { return key >> 16; });
    const std::vector<uint16_t> lengths = limited_lengths(weights);
    for (size_t i = 0; i < keys.size(); ++i) words[low_bits(keys[i], 16)].length = lengths[i];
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
    words.push_back({.symbol = symbol, .length = static_cast<uint16_t>(length), .bits = 0});
    next_symbol = symbol + 1U;
  }
  return PrefixCode(std::move(words));
}

}  // namespace refrain
