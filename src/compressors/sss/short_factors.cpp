#include "compressors/sss/short_factors.hpp"

#include <atomic>
#include <numeric>
#include <optional>

#include "io/golden_ratio.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "text/packed_arrays.hpp"
#include "text/poll_intervals.hpp"

namespace refrain::sss {
namespace {

// Writes the indexed offsets at which `joined` has this symbol to `found`, and returns their number.
size_t find_indexed(Bytes joined, const PackedBits& indexed, uint8_t symbol, std::span<uint32_t> found) {
  const std::span<const uint64_t> words = indexed.words();
  const std::string_view letters = text_of(joined).substr(0, 64 * words.size());
  const auto letter = static_cast<char>(symbol);
  size_t count = 0;
  for (size_t i = letters.find(letter); i < letters.size(); i = letters.find(letter, i)) {
    const uint64_t rest = words[i / 64] >> (i % 64);
    if (rest % 2 != 0) {
      found[count++] = static_cast<uint32_t>(i++);
    } else {
      i = rest == 0 ? (i | 63) + 1 : i + static_cast<size_t>(std::countr_zero(rest));
    }
  }
  return count;
}

// Numbers the distinct words that it is shown, so that each can be handled like a byte.
class WordNumbers {
 public:
  /// None for a new word if all numbers are taken.
  std::optional<uint8_t> number_of(uint64_t word) {
    size_t slot = (word * golden_multiplier) >> (64 - slot_bits);
    for (; slots_[slot] != 0; slot = (slot + 1) % slots_.size()) {
      if (words_[slots_[slot] - 1U] == word) return static_cast<uint8_t>(slots_[slot] - 1);
    }
    if (size_ == words_.size()) return std::nullopt;
    words_[size_] = word;
    used_slots_[size_] = static_cast<uint16_t>(slot);
    slots_[slot] = static_cast<uint16_t>(size_ + 1);
    return static_cast<uint8_t>(size_++);
  }
  [[nodiscard]] uint64_t word(uint8_t number) const { return words_[number]; }
  void clear() {
    while (size_ > 0) slots_[used_slots_[--size_]] = 0;
  }

 private:
  // The table is sparse, because each collision is a mispredicted branch.
  static constexpr unsigned slot_bits = 12;

  /// A number plus one, or 0.
  std::array<uint16_t, 1U << slot_bits> slots_{};
  std::array<uint64_t, 256> words_{};
  std::array<uint16_t, 256> used_slots_{};
  size_t size_ = 0;
};

// Finds the sources of all windows that start with one symbol.
class WindowSplitter {
 public:
  // One entry each in windows_, scattered_ and symbols_.
  static constexpr uint64_t bytes_per_window = 9;

  WindowSplitter(Bytes joined, size_t reach, std::span<uint32_t> sources, const Context& context)
      : joined_(joined), reach_(reach), sources_(sources), context_(context) {}

  void split_all(uint8_t symbol, size_t most, const PackedBits& indexed) {
    if (windows_.size() < most) {
      windows_.resize(most);
      scattered_.resize(most);
      symbols_.resize(most);
    }
    pending_.push_back({windows_.span().first(find_indexed(joined_, indexed, symbol, windows_.span())), 1});
    while (!pending_.empty()) {
      const Group group = pending_.back();
      pending_.pop_back();
      if (group.windows.size() > quick_steps_per_poll) context_.poll();
      if (group.depth >= reach_) {
        for (const uint32_t window : group.windows.subspan(1)) sources_[window] = group.windows[0] + 1;
      } else if (group.windows.size() <= small_group) {
        compare_all_pairs(group);
      } else if (group.width > 1) {
        split_by_words(group);
      } else {
        split(group);
      }
    }
  }

 private:
  // Up to this size, comparing all pairs a word at a time is cheaper than splitting byte by byte.
  static constexpr size_t small_group = 16;
  // The text is prefetched this many windows ahead, to hide the latency of memory.
  static constexpr size_t lookahead = 24;

  /// Windows in text order that share `depth` bytes. Only the first has its source already.
  struct Group {
    std::span<uint32_t> windows;
    size_t depth;
    /// How many bytes to split them by, from 1 to 8. It follows how well the last split went.
    size_t width = 1;
  };

  /// The first window of a part, and the word that the part shares.
  struct First {
    uint32_t window;
    uint64_t word;
  };

  [[nodiscard]] uint64_t word(uint32_t window, size_t depth) const {
    return load<uint64_t>(joined_, window + depth);
  }

  void compare_all_pairs(const Group& group) {
    const std::span<const uint32_t> windows = group.windows;
    std::array<uint64_t, small_group> words{};
    for (size_t i = 0; i < windows.size(); ++i) {
      __builtin_prefetch(&sources_[windows[i]], 1);
      words[i] = word(windows[i], group.depth);
    }
    for (size_t later = 1; later < windows.size(); ++later) {
      // The shared length, with the number of the window in the low bits.
      size_t best = 0;
      for (size_t earlier = 0; earlier < later; ++earlier) {
        size_t depth = group.depth;
        uint64_t difference = words[earlier] ^ words[later];
        while (difference == 0 && depth + 8 < reach_) {
          depth += 8;
          difference = word(windows[earlier], depth) ^ word(windows[later], depth);
        }
        depth = std::min(reach_, depth + (static_cast<size_t>(std::countr_zero(difference)) / 8));
        best = std::max(best, (depth * small_group) + earlier);
        if (depth == reach_) break;
      }
      sources_[windows[later]] = windows[best % small_group] + 1;
    }
  }

  void split(const Group& group) {
    const std::span<uint32_t> windows = group.windows;
    const size_t depth = group.depth;
    const std::span<uint8_t> symbols = symbols_.span();
    const uint32_t first = windows[0];
    const uint32_t pivot = windows[windows.size() / 2];
    const uint64_t pivot_word = word(pivot, depth);
    uint64_t differences = 0;
    size_t like_pivot = 0;
    for (size_t i = 0; i < windows.size(); ++i) {
      if (i + lookahead < windows.size()) __builtin_prefetch(&joined_[windows[i + lookahead] + depth]);
      const uint64_t next = word(windows[i], depth);
      differences |= next ^ pivot_word;
      like_pivot += next == pivot_word ? 1 : 0;
      symbols[i] = static_cast<uint8_t>(next);
    }
    // If a third of the windows share a whole word, eight splits would leave them together.
    if (3 * like_pivot > windows.size()) {
      split_along(pivot, group);
    } else if (const auto shared = static_cast<size_t>(std::countr_zero(differences)) / 8; shared > 0) {
      pending_.push_back({windows, depth + shared});
    } else {
      const Bytes distinct = count_symbols(windows.size());
      // Four bases, with a rare other letter and line ends, give about as many words of 4 bytes as there are
      // numbers. In a small group, few distinct bytes say nothing about the next ones.
      const size_t width = distinct.size() <= 6 && windows.size() >= 256 ? 4 : 1;
      // The parts need no order.
      scatter(windows, distinct, [&](std::span<uint32_t> part, uint8_t /*symbol*/) {
        if (part[0] != first) sources_[part[0]] = first + 1;
        if (part.size() > 1) pending_.push_back({part, depth + 1, width});
      });
    }
  }

  // With few distinct bytes, as in DNA or in very short runs, one pass can split by several of them.
  void split_by_words(const Group& group) {
    const std::span<uint32_t> windows = group.windows;
    const std::span<uint8_t> symbols = symbols_.span();
    const uint64_t mask = ~uint64_t{0} >> (64 - (8 * group.width));
    numbers_.clear();
    for (size_t i = 0; i < windows.size(); ++i) {
      if (i + lookahead < windows.size()) __builtin_prefetch(&joined_[windows[i + lookahead] + group.depth]);
      const std::optional<uint8_t> number = numbers_.number_of(word(windows[i], group.depth) & mask);
      if (!number) {
        pending_.push_back({windows, group.depth, group.width * 3 / 4});
        return;
      }
      symbols[i] = *number;
    }
    const std::span<uint8_t> distinct = count_symbols(windows.size());
    std::ranges::sort(distinct, {}, [&](uint8_t number) { return __builtin_bswap64(numbers_.word(number)); });
    // Twice the width squares the number of words.
    const size_t width = distinct.size() <= 16 ? std::min<size_t>(2 * group.width, 8) : group.width;
    // The best source of a part's first window is the nearest earlier one on either side in sorted order.
    // Those that still lack one on their right form a stack.
    firsts_.clear();
    const auto shared = [](const First& a, const First& b) { return std::countr_zero(a.word ^ b.word); };
    scatter(windows, distinct, [&](std::span<uint32_t> part, uint8_t number) {
      const First next = {part[0], numbers_.word(number)};
      while (!firsts_.empty() && firsts_.back().window > next.window) {
        const First later = firsts_.back();
        firsts_.pop_back();
        if (firsts_.empty() || shared(later, next) > shared(later, firsts_.back()))
          sources_[later.window] = next.window + 1;
      }
      if (!firsts_.empty()) sources_[next.window] = firsts_.back().window + 1;
      firsts_.push_back(next);
      // A part that hardly shrank may share many more bytes, which split() finds out.
      const bool hardly_shrank = 4 * part.size() > 3 * windows.size();
      if (part.size() > 1) pending_.push_back({part, group.depth + group.width, hardly_shrank ? 1 : width});
    });
  }

  // Splits by how many bytes each window shares with the pivot. In runs and tandem repeats each byte splits
  // off only a few windows, and this does the work of all those splits in one pass.
  void split_along(uint32_t pivot, const Group& group) {
    const std::span<uint32_t> windows = group.windows;
    const std::span<uint8_t> symbols = symbols_.span();
    const size_t most = std::min<size_t>(reach_ - group.depth, std::numeric_limits<uint8_t>::max());
    for (size_t i = 0; i < windows.size(); ++i) {
      if (i + lookahead < windows.size()) {
        __builtin_prefetch(&joined_[windows[i + lookahead] + group.depth]);
        __builtin_prefetch(&joined_[windows[i + lookahead] + group.depth + (most / 2)]);
      }
      size_t shared = 0;
      uint64_t difference = 0;
      for (; shared < most; shared += 8) {
        difference = word(windows[i], group.depth + shared) ^ word(pivot, group.depth + shared);
        if (difference != 0) break;
      }
      shared += static_cast<size_t>(std::countr_zero(difference)) / 8;
      symbols[i] = static_cast<uint8_t>(std::min(shared, most));
    }
    const std::span<uint8_t> lengths = count_symbols(windows.size());
    std::ranges::sort(lengths, std::greater());
    // A part's first window shares the same number of bytes with all the parts before it, and fewer with
    // those after it. So of it and the earliest window so far, the earlier one is the other's best source.
    std::optional<uint32_t> earliest;
    scatter(windows, lengths, [&](std::span<uint32_t> part, uint8_t shared) {
      if (earliest) sources_[std::max(*earliest, part[0])] = std::min(*earliest, part[0]) + 1;
      earliest = std::min(earliest.value_or(part[0]), part[0]);
      if (part.size() > 1) pending_.push_back({part, group.depth + shared});
    });
  }

  // Counts the first `count` symbols in cursors_, and returns the distinct ones.
  std::span<uint8_t> count_symbols(size_t count) {
    size_t distinct = 0;
    for (const uint8_t symbol : symbols_.span().first(count)) {
      seen_[distinct] = symbol;
      distinct += cursors_[symbol]++ == 0 ? 1U : 0U;
    }
    return std::span(seen_).first(distinct);
  }

  // Groups the windows by their counted symbols, and calls use(part, symbol) for each symbol of `order`.
  template <typename Use>
  void scatter(std::span<uint32_t> windows, Bytes order, const Use& use) {
    const Bytes symbols = symbols_.span();
    uint32_t begin = 0;
    for (const uint8_t symbol : order) begin += std::exchange(cursors_[symbol], begin);
    const std::span<uint32_t> scattered = scattered_.span().first(windows.size());
    for (size_t i = 0; i < windows.size(); ++i) scattered[cursors_[symbols[i]]++] = windows[i];
    std::ranges::copy(scattered, windows.begin());
    begin = 0;
    for (const uint8_t symbol : order) {
      const uint32_t end = std::exchange(cursors_[symbol], 0);
      use(windows.subspan(begin, end - begin), symbol);
      begin = end;
    }
  }

  Bytes joined_;
  size_t reach_;
  std::span<uint32_t> sources_;
  const Context& context_;
  LargeArray<uint32_t> windows_, scattered_;
  LargeArray<uint8_t> symbols_;
  WordNumbers numbers_;
  std::vector<First> firsts_;
  std::vector<Group> pending_;
  std::array<uint32_t, 256> cursors_{};
  std::array<uint8_t, 257> seen_{};
};

constexpr std::string_view short_index_name = "the index of what does not repeat in this text";

}  // namespace

ShortFactors::ShortFactors(const LceIndex& index, const KnownCopies& copies, uint64_t reach,
                           const Context& context)
    : index_(index), copies_(copies), reach_(reach) {
  const Phase phase(context, "short factors");
  // Each stretch needs `reach` more bytes for its last window, so those that are nearer than that are joined.
  copies.for_each_open(index.text().size(), reach, reach, [&](Stretch open) {
    if (stretches_.empty() || open.begin >= stretches_.back().end + reach) stretches_.push_back(open);
    stretches_.back().end = open.end;
  });
  uint64_t size = 0;
  for (const Stretch& stretch : stretches_) {
    offsets_.push_back(static_cast<uint32_t>(size));
    size += stretch.size() + reach - 1;
  }
  if (size >= std::numeric_limits<uint32_t>::max()) {
    throw Error(ErrorCode::misuse,
                "over 4 GiB of this text does not repeat; use smaller blocks, or lz77(sss)");
  }
  // For each position, its byte and a source of 32 bits.
  require_memory(context, 5 * size, short_index_name, "use lz77(sss)");
  // Zeros follow the end of the text. A match that runs into them is cut there, and is still the best.
  LargeArray<uint8_t> joined(size + 8);
  for (size_t i = 0; i < stretches_.size(); ++i) {
    const Bytes rest = index.text().subspan(stretches_[i].begin);
    copy_bytes(rest.first(std::min(rest.size(), stretches_[i].size() + reach - 1)),
               joined.span().subspan(offsets_[i]));
  }
  sources_.resize(size);
  find_sources(joined.span(), context);
}

void ShortFactors::find_sources(Bytes joined, const Context& context) {
  // The joined offsets whose windows are indexed.
  PackedBits indexed(sources_.size());
  std::array<uint64_t, 256> counts{};
  size_t home = 0;
  copies_.for_each_open(index_.text().size(), reach_, reach_, [&](Stretch open) {
    while (stretches_[home].end < open.end) ++home;
    const size_t offset = offsets_[home] + (open.begin - stretches_[home].begin);
    indexed.set_range(offset, offset + open.size());
    for (const uint8_t symbol : joined.subspan(offset, open.size())) ++counts[symbol];
  });
  // The most frequent symbols go first. That balances the threads, and each allocates only once.
  std::array<uint8_t, 256> symbols{};
  std::iota(symbols.begin(), symbols.end(), 0);
  std::ranges::sort(symbols, std::greater(), [&](uint8_t symbol) { return counts[symbol]; });
  const auto scratch = [&](size_t worker) {
    return WindowSplitter::bytes_per_window * counts[symbols[worker]];
  };
  uint64_t needed = memory() + joined.size() + (joined.size() / 8) + scratch(0);
  require_memory(context, needed, short_index_name, "use lz77(sss)");
  size_t workers = 1;
  while (workers < std::min<size_t>(context.threads, symbols.size()) &&
         needed + scratch(workers) <= context.memory) {
    needed += scratch(workers++);
  }
  std::atomic<size_t> next = 0;
  parallel_for(context, workers, [&](size_t /*worker*/) {
    WindowSplitter splitter(joined, reach_, sources_.span(), context);
    for (size_t i = next++; i < symbols.size() && counts[symbols[i]] > 1; i = next++) {
      context.poll();
      splitter.split_all(symbols[i], counts[symbols[i]], indexed);
    }
  });
}

uint64_t ShortFactors::memory() const {
  return (sources_.size() * sizeof(uint32_t)) +
         (stretches_.capacity() * (sizeof(Stretch) + sizeof(uint32_t)));
}

Factor ShortFactors::at(uint64_t position) const {
  const auto stretch = std::ranges::upper_bound(stretches_, position, {}, &Stretch::end);
  if (stretch == stretches_.end() || position < stretch->begin) return copies_.at(position);
  const uint32_t entry =
      sources_[offsets_[static_cast<size_t>(stretch - stretches_.begin())] + (position - stretch->begin)];
  if (entry == 0) return copies_.at(position);
  const auto home = static_cast<size_t>(std::ranges::lower_bound(offsets_, entry) - offsets_.begin()) - 1;
  const uint64_t source = stretches_[home].begin + (entry - 1 - offsets_[home]);
  Factor factor = {source, index_.lce(source, position)};
  if (factor.length >= reach_) factor.keep_longer(copies_.at(position));
  return factor;
}

}  // namespace refrain::sss
