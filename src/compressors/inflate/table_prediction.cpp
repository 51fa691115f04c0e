#include "compressors/inflate/table_prediction.hpp"

#include <algorithm>

namespace refrain::inflate {
namespace {

using Counts = std::span<const uint32_t>;

// Huffman's algorithm on a binary heap. Equal nodes leave in an order that depends on every move in
// the heap, so no other priority queue would do.
class HeapTree {
 public:
  explicit HeapTree(Counts counts) : symbols_(counts.size()) {
    size_t used_end = 0;
    for (size_t symbol = 0; symbol < counts.size(); ++symbol) {
      if (counts[symbol] == 0) continue;
      heap_[++size_] = entry(counts[symbol], 0, symbol);
      used_end = symbol + 1;
    }
    // zlib gives every code at least two words.
    while (size_ < 2) heap_[++size_] = entry(1, 0, used_end <= 2 ? used_end++ : 0);
    for (size_t place = size_ / 2; place > 0; --place) sink(place, heap_[place]);

    for (root_ = symbols_;; ++root_) {
      const uint64_t first = heap_[1];
      sink(1, heap_[size_--]);
      const uint64_t second = heap_[1];
      for (const uint64_t child : {first, second}) {
        removed_[removed_count_++] = node_of(child);
        parents_[node_of(child)] = static_cast<uint16_t>(root_);
      }
      if (size_ == 1) break;
      sink(1, entry(weight_of(first) + weight_of(second), std::max(height_of(first), height_of(second)) + 1,
                    root_));
    }
  }

  void assign(unsigned max_length, MutableBytes lengths) const {
    std::array<uint8_t, max_nodes> depths{};
    LengthCounts counts{};
    int too_deep = 0;
    for (size_t i = removed_count_; i-- > 0;) {
      const size_t node = removed_[i];
      const unsigned depth = depths[parents_[node]] + 1U;
      too_deep += depth > max_length ? 1 : 0;
      depths[node] = static_cast<uint8_t>(std::min(depth, max_length));
      if (node >= symbols_) continue;
      lengths[node] = depths[node];
      ++counts[depths[node]];
    }
    if (too_deep == 0) return;
    // Each step moves the deepest leaf that has room one level down, beside a leaf that was too deep.
    for (; too_deep > 0; too_deep -= 2) {
      unsigned length = max_length - 1;
      while (counts[length] == 0) --length;
      --counts[length];
      counts[length + 1] += 2;
      --counts[max_length];
    }
    unsigned length = max_length;
    for (const size_t node : std::span(removed_).first(removed_count_)) {
      if (node >= symbols_) continue;
      while (counts[length] == 0) --length;
      --counts[length];
      lengths[node] = static_cast<uint8_t>(length);
    }
  }

 private:
  static constexpr size_t max_nodes = 2 * literal_symbols;

  // Entries compare by weight, then by height. The node in the low bits has no part in it.
  static uint64_t entry(uint64_t weight, uint64_t height, size_t node) {
    return (weight << 32) | (height << 16) | node;
  }
  static uint64_t weight_of(uint64_t entry) { return entry >> 32; }
  static uint64_t height_of(uint64_t entry) { return (entry >> 16) & 0xFFFF; }
  static uint16_t node_of(uint64_t entry) { return static_cast<uint16_t>(entry); }
  static bool at_most(uint64_t a, uint64_t b) { return a <= (b | 0xFFFF); }

  void sink(size_t place, uint64_t moved) {
    for (size_t child = 2 * place; child <= size_; child = 2 * place) {
      child +=
          static_cast<size_t>(child < size_) & static_cast<size_t>(at_most(heap_[child + 1], heap_[child]));
      if (at_most(moved, heap_[child])) break;
      heap_[place] = heap_[child];
      place = child;
    }
    heap_[place] = moved;
  }

  size_t symbols_;
  std::array<uint64_t, literal_symbols + 2> heap_{};
  size_t size_ = 0;
  size_t root_ = 0;
  std::array<uint16_t, max_nodes> parents_{};
  std::array<uint16_t, max_nodes> removed_{};
  size_t removed_count_ = 0;
};

// `lengths` starts as zeros. Returns the number of symbols up to the last used one.
size_t assign_lengths(Counts counts, unsigned max_length, TableStyle style, MutableBytes lengths) {
  if (style == TableStyle::zlib) {
    HeapTree(counts).assign(max_length, lengths);
  } else {
    assign_limited_lengths(counts, max_length, Ties::package_first, lengths);
    // Go gives a bit to a lone symbol, and to the first if none is used.
    const auto commonest = static_cast<size_t>(std::ranges::max_element(counts) - counts.begin());
    lengths[commonest] = std::max<uint8_t>(lengths[commonest], 1);
  }
  size_t used_end = counts.size();
  while (lengths[used_end - 1] == 0) --used_end;
  return used_end;
}

void append_runs(Bytes lengths, CodeTables& tables) {
  for (size_t begin = 0, end = 0; begin < lengths.size(); begin = end) {
    const uint8_t length = lengths[begin];
    while (end < lengths.size() && lengths[end] == length) ++end;
    size_t left = end - begin;
    const auto append_while_possible = [&](uint8_t symbol) {
      const SymbolRange range = LengthRun{.symbol = symbol}.range();
      while (left >= range.base) {
        const size_t extra = std::min(left - range.base, (size_t{1} << range.extra_bits) - 1);
        tables.runs[tables.run_count++] = {.symbol = symbol, .extra = static_cast<uint8_t>(extra)};
        left -= range.base + extra;
      }
    };
    if (length == 0) {
      append_while_possible(LengthRun::many_zeros);
      append_while_possible(LengthRun::few_zeros);
    } else {
      tables.runs[tables.run_count++] = {.symbol = length};
      --left;
      append_while_possible(LengthRun::repeat);
    }
    append_while_possible(length);
  }
}

uint64_t bits_of_words(const SymbolCounts& counts, const CodeTables& tables) {
  const auto sum = [](Counts of, Bytes lengths) {
    uint64_t bits = 0;
    for (size_t i = 0; i < std::min(of.size(), lengths.size()); ++i) bits += uint64_t{of[i]} * lengths[i];
    return bits;
  };
  return sum(counts.literals, tables.literal_lengths()) + sum(counts.distances, tables.distance_lengths());
}

}  // namespace

SymbolCounts::SymbolCounts(Tokens tokens, Bytes content) {
  size_t position = 0;
  for (const Token token : tokens) {
    // No branch, since matches and literals alternate unpredictably.
    const uint32_t is_match = token.is_match() ? 1 : 0;
    const std::array<size_t, 2> symbols{content[position], first_length_symbol + length_slots[token.length]};
    ++literals[symbols[is_match]];
    distances[distance_slot(token.distance + 1U - is_match)] += is_match;
    position += token.length;
  }
  literals[end_of_block] = 1;
}

CodeTables predict_tables(const SymbolCounts& counts, TableStyle style) {
  CodeTables tables;
  tables.literal_count = assign_lengths(counts.literals, max_code_length, style, tables.lengths);
  tables.distance_count = assign_lengths(counts.distances, max_code_length, style,
                                         MutableBytes(tables.lengths).subspan(tables.literal_count));
  predict_runs(tables, style);
  predict_precode(tables, style);
  return tables;
}

void predict_runs(CodeTables& tables, TableStyle style) {
  tables.runs = {};
  tables.run_count = 0;
  if (style == TableStyle::go) {
    append_runs(Bytes(tables.lengths).first(tables.literal_count + tables.distance_count), tables);
  } else {
    append_runs(tables.literal_lengths(), tables);
    append_runs(tables.distance_lengths(), tables);
  }
}

void predict_precode(CodeTables& tables, TableStyle style) {
  std::array<uint32_t, precode_symbols> counts{};
  for (const LengthRun run : tables.used_runs()) ++counts[run.symbol];
  tables.precode = {};
  assign_lengths(counts, max_precode_length, style, tables.precode);
  size_t& count = tables.precode_count;
  count = precode_symbols;
  while (count > min_precode_count && tables.precode[precode_order[count - 1]] == 0) --count;
}

bool prefers_fixed(const SymbolCounts& counts, const CodeTables& tables) {
  uint64_t common = 3;
  for (size_t i = 0; i < length_ranges.size(); ++i) {
    common += uint64_t{counts.literals[first_length_symbol + i]} * length_ranges[i].extra_bits;
  }
  for (size_t i = 0; i < distance_ranges.size(); ++i) {
    common += uint64_t{counts.distances[i]} * distance_ranges[i].extra_bits;
  }
  uint64_t header = 5 + 5 + 4 + (3 * tables.precode_count);
  for (const LengthRun run : tables.used_runs())
    header += size_t{tables.precode[run.symbol]} + run.range().extra_bits;
  return divide_up(common + bits_of_words(counts, fixed_tables), 8) <=
         divide_up(common + header + bits_of_words(counts, tables), 8);
}

}  // namespace refrain::inflate
