// Walks the text forwards: a row's first column is its byte, and one array leads to the next row.
#include <array>
#include <vector>

#include "compressors/classic/bwt_block.hpp"
#include "io/histogram.hpp"
#include "io/pages.hpp"
#include "runtime/parallel.hpp"

namespace refrain {
namespace {

// The number of chains that one thread follows at once: about as many cache misses as a core can overlap.
constexpr size_t chains_in_group = 16;
// The most threads that share the counting sort. Each part needs its own table of counts.
constexpr size_t max_column_parts = 16;

using ByteRows = std::array<uint32_t, 256>;

// The byte that each row starts with, in a few KiB.
class FirstColumn {
 public:
  FirstColumn(const ByteRows& first_rows, size_t last_row)
      : shift_(static_cast<unsigned>(std::bit_width(last_row / hints_.size()))) {
    std::ranges::copy(std::span(first_rows).subspan(1), ends_.begin());
    ends_.back() = std::numeric_limits<uint32_t>::max();
    uint8_t byte = 0;
    for (size_t i = 0; i < hints_.size(); ++i) hints_[i] = byte = search(byte, i << shift_);
  }

  [[nodiscard]] uint8_t at(uint32_t row) const { return search(hints_[row >> shift_], row); }

 private:
  [[nodiscard]] uint8_t search(uint8_t byte, size_t row) const {
    while (row >= ends_[byte]) ++byte;
    return byte;
  }

  // The byte at evenly spaced rows, from which a search takes few steps. They fit the first-level cache.
  std::array<uint8_t, 8192> hints_{};
  ByteRows ends_{};
  unsigned shift_;
};

class Inverter {
 public:
  Inverter(Bytes column, size_t sentinel_row, const Context& context)
      : next_rows_(column.size() + 1),
        first_column_(link_rows(column, sentinel_row, context), column.size()) {}

  /// Restores consecutive chains in step, and moves `rows` to where they end. All have one length.
  void walk(std::span<uint32_t> rows, MutableBytes text) const {
    // The chains lie a power of two apart, where single bytes would evict one another from the cache.
    constexpr size_t burst = 256;
    std::array<std::array<uint8_t, burst>, chains_in_group> bytes{};
    const std::span<const uint32_t> next_rows = next_rows_.span();
    const size_t length = text.size() / rows.size();
    for (size_t done = 0; done < length; done += burst) {
      const size_t count = std::min(burst, length - done);
      for (size_t i = 0; i < count; ++i) {
        for (size_t chain = 0; chain < rows.size(); ++chain) {
          const uint32_t row = rows[chain];
          rows[chain] = next_rows[row];
          __builtin_prefetch(&next_rows[rows[chain]]);
          bytes[chain][i] = first_column_.at(row);
        }
      }
      for (size_t chain = 0; chain < rows.size(); ++chain) {
        copy_bytes(Bytes(bytes[chain]).first(count), text.subspan((chain * length) + done));
      }
    }
  }

 private:
  // A counting sort of the last column. Returns the first row of each byte.
  ByteRows link_rows(Bytes column, size_t sentinel_row, const Context& context) {
    const size_t part_size = std::max(MiB, divide_up(column.size(), max_column_parts));
    std::vector<ByteRows> parts(divide_up(column.size(), part_size));
    const auto part_of = [&](size_t part) {
      return column.subspan(part * part_size, std::min(part_size, column.size() - (part * part_size)));
    };
    parallel_for(context, parts.size(), [&](size_t part) { parts[part] = count_bytes(part_of(part)); });
    uint32_t row = 1;
    for (size_t byte = 0; byte < 256; ++byte) {
      for (ByteRows& part : parts) row += std::exchange(part[byte], row);
    }
    parallel_for(context, parts.size(), [&](size_t part) {
      ByteRows free_rows = parts[part];
      const std::span<uint32_t> next_rows = next_rows_.span();
      size_t index = part * part_size;
      for (const uint8_t byte : part_of(part)) {
        next_rows[free_rows[byte]++] = static_cast<uint32_t>(index + (index >= sentinel_row ? 1 : 0));
        ++index;
      }
    });
    return parts.front();
  }

  LargeArray<uint32_t> next_rows_;
  FirstColumn first_column_;
};

[[noreturn]] void throw_not_a_bwt() { throw_corrupt("a block is not a Burrows-Wheeler transform"); }

}  // namespace

uint64_t invert_bwt_memory(uint64_t size) { return (sizeof(uint32_t) * size) + (64 * KiB); }

void invert_bwt(Bytes encoded, MutableBytes text, const Context& context) {
  const size_t chain_length = bwt_chain_length(text.size());
  const size_t chains = divide_up(text.size(), chain_length);
  if (encoded.size() != text.size() + (chains * sizeof(uint32_t))) throw_not_a_bwt();
  // Each chain ends where the next starts, and the last one in row 0.
  std::vector<uint32_t> starts(chains + 1);
  for (size_t i = 0; i < chains; ++i) {
    starts[i] = load<uint32_t>(encoded, text.size() + (i * sizeof(uint32_t)));
    if (starts[i] == 0 || starts[i] > text.size()) throw_not_a_bwt();
  }
  const Inverter inverter(encoded.first(text.size()), starts[0], context);
  const auto restore = [&](size_t first, size_t count) {
    context.poll();
    std::array<uint32_t, chains_in_group> storage{};
    const std::span<uint32_t> rows = std::span(storage).first(count);
    std::ranges::copy(std::span(starts).subspan(first, count), rows.begin());
    const MutableBytes rest = text.subspan(first * chain_length);
    inverter.walk(rows, rest.first(std::min(rest.size(), count * chain_length)));
    if (!std::ranges::equal(rows, std::span(starts).subspan(first + 1, count))) throw_not_a_bwt();
  };
  // The last chain may be shorter, so it walks alone.
  const size_t full_chains = chains - 1;
  parallel_for(context, 1 + divide_up(full_chains, chains_in_group), [&](size_t task) {
    const size_t first = task == 0 ? full_chains : (task - 1) * chains_in_group;
    restore(first, task == 0 ? 1 : std::min(chains_in_group, full_chains - first));
  });
}

}  // namespace refrain
