// Names the LMS substrings of a text without sorting all of them. Most texts have few distinct ones, so one
// pass looks each up in a hash table, and only the new ones are sorted. This replaces the first of the two
// rounds of induction in SA-IS, and reads the text in order instead of at random.
//
// The table is only a cache. A substring that it has lost is listed again, and sorting brings the two
// together, so no input can make the lookups slow or the names wrong.
#pragma once

#include <compare>
#include <optional>

#include "text/induced_sorting/lms_positions.hpp"
#include "text/sort_by_key.hpp"

namespace refrain::induced {

template <typename Symbol, typename Index>
class LmsDictionary {
 public:
  /// All its tables lie in `room`.
  LmsDictionary(std::span<const Symbol> text, size_t alphabet, std::span<Index> room)
      : text_(text), symbol_bits_(static_cast<unsigned>(std::bit_width((alphabet - 1) | 1))) {
    const size_t slots =
        std::bit_floor(std::min({room.size_bytes() / 3 / sizeof(Slot), text.size() / 8, max_slots}));
    if (slots < 2 * ways) return;
    const size_t table_size = (slots * sizeof(Slot) / sizeof(Index)) + 2;
    all_slots_ = reuse<Slot>(room.first(table_size)).first(slots);
    resize_table(std::min(slots, first_slots));
    // The end of the room is kept for the names, one for each entry.
    const size_t most = std::min(text.size() / symbols_per_entry,
                                 (room.size() - table_size - 2) / (1 + (sizeof(Entry) / sizeof(Index))));
    names_ = room.last(most);
    entries_ = reuse<Entry>(room.first(room.size() - most).subspan(table_size)).first(most);
  }

  /// Writes the reduced text to the end of `out`, unless there are too many distinct substrings.
  std::optional<Reduction> reduce(std::span<Index> out) {
    if (entries_.empty()) return std::nullopt;
    size_t start = out.size();
    size_t next = text_.size();
    const bool complete = for_each_lms_batch(text_, [&](std::span<const size_t> positions) {
      if (used_ + positions.size() > entries_.size()) return false;
      if (used_ > slots_.size() / 4 && slots_.size() < all_slots_.size()) {
        resize_table(std::min(all_slots_.size(), 4 * slots_.size()));
      }
      start -= positions.size();
      look_up(positions, next, out.subspan(start, positions.size()));
      if (!positions.empty()) next = positions.back();
      return true;
    });
    if (!complete) return std::nullopt;
    const size_t alphabet = name_entries();
    for (Index& symbol : out.subspan(start)) symbol = names_[symbol];
    return Reduction{.size = out.size() - start, .alphabet = alphabet};
  }

 private:
  // With more distinct substrings than one in this many symbols, sorting them is slower than induction.
  static constexpr size_t symbols_per_entry = 16;
  // A larger table saves too few entries to pay for its cache misses.
  static constexpr size_t max_slots = size_t{1} << 22;
  // The table starts small and grows, to stay in the nearest cache that it can.
  static constexpr size_t first_slots = size_t{1} << 12;
  // The slots in which a key may lie; they share a cache line or two.
  static constexpr size_t ways = 4;
  // Keys with this bit are hashes. The others hold the substring itself.
  static constexpr uint64_t hashed = uint64_t{1} << 63;
  // A key holds the length in its low bits. Longer substrings are too few to be worth a lookup.
  static constexpr size_t max_hashed_length = 0xFFFF;
  // 2^64 divided by the golden ratio.
  static constexpr uint64_t multiplier = 0x9E3779B97F4A7C15;

  struct Slot {
    uint64_t key;
    Index position;
    Index entry;
  };
  struct Entry {
    /// The first symbols, packed so that the words compare as the substrings do.
    uint64_t key;
    Index position;
    /// For the last substring, this counts the end of the text as a symbol.
    Index length;
    Index number;
  };

  template <typename T>
  static std::span<T> reuse(std::span<Index> room) {
    if (reinterpret_cast<uintptr_t>(room.data()) % alignof(T) != 0) room = room.subspan(1);
    const std::span<T> items(reinterpret_cast<T*>(room.data()), room.size_bytes() / sizeof(T));
    std::uninitialized_default_construct(items.begin(), items.end());
    return items;
  }

  // Zero for a substring that is not looked up.
  [[nodiscard]] uint64_t key_of(size_t position, size_t length) const {
    if (position + std::max<size_t>(length, 8) > text_.size() || length > max_hashed_length) return 0;
    if (sizeof(Symbol) == 1 && length < 8) {
      return (load<uint64_t>(bytes_of_symbols(text_), position) << (64 - (8 * length)) >> 8) | (length << 56);
    }
    uint64_t hash = 0;
    for (const uint64_t word : outline(bytes_of_symbols(text_.subspan(position, length)))) {
      hash = (std::rotl(hash, 29) ^ word) * multiplier;
    }
    return hashed | (hash >> 17 << 16) | length;
  }

  [[nodiscard]] size_t home_of(uint64_t key) const {
    return ((key ^ (key >> 29)) * multiplier) >> hash_shift_;
  }

  void resize_table(size_t size) {
    slots_ = all_slots_.first(size);
    std::ranges::fill(slots_, Slot{});
    hash_shift_ = 64 - static_cast<unsigned>(std::countr_zero(size));
    for (const Entry& entry : entries_.first(used_)) {
      const uint64_t key = key_of(entry.position, entry.length);
      size_t way = 0;
      while (way + 1 < ways && slots_[home_of(key) ^ way].key != 0) ++way;
      slots_[home_of(key) ^ way] = {.key = key, .position = entry.position, .entry = entry.number};
    }
  }

  // `positions` fall from `next`, so their entries fill `out` from its end.
  void look_up(std::span<const size_t> positions, size_t next, std::span<Index> out) {
    constexpr size_t lookahead = 32;
    std::array<uint64_t, lookahead> keys{};
    const auto length_of = [&](size_t i) { return (i == 0 ? next : positions[i - 1]) + 1 - positions[i]; };
    for (size_t i = 0; i < positions.size() + lookahead; ++i) {
      if (i >= lookahead) {
        const size_t due = i - lookahead;
        out[out.size() - 1 - due] = entry_of(keys[i % lookahead], positions[due], length_of(due));
      }
      if (i < positions.size()) {
        keys[i % lookahead] = key_of(positions[i], length_of(i));
        __builtin_prefetch(&slots_[home_of(keys[i % lookahead])]);
      }
    }
  }

  Index entry_of(uint64_t key, size_t position, size_t length) {
    if (key == 0) return add_entry(position, length);
    const size_t home = home_of(key);
    size_t at = home;
    for (size_t way = 0; way < ways; ++way) {
      at = home ^ way;
      const Slot& slot = slots_[at];
      if (slot.key == key && (key < hashed || same_symbols(text_, slot.position, position, length))) {
        return slot.entry;
      }
      if (slot.key == 0) break;
    }
    slots_[at] = {.key = key, .position = static_cast<Index>(position), .entry = add_entry(position, length)};
    return slots_[at].entry;
  }

  // A substring that is a prefix of another sorts after it, because it ends with type S where the other has
  // type L. So prefixes are padded with ones, unless they reach the end of the text.
  Index add_entry(size_t position, size_t length) {
    const size_t count = std::min({length, text_.size() - position, size_t{64} / symbol_bits_});
    uint64_t prefix = 0;
    for (const Symbol symbol : text_.subspan(position, count)) prefix = (prefix << symbol_bits_) | symbol;
    const size_t padding = 64 - (count * symbol_bits_);
    prefix <<= padding;
    if (position + count < text_.size()) prefix |= (uint64_t{1} << padding) - 1;
    entries_[used_] = {prefix, static_cast<Index>(position), static_cast<Index>(length),
                       static_cast<Index>(used_)};
    return static_cast<Index>(used_++);
  }

  [[nodiscard]] bool precedes(const Entry& a, const Entry& b) const {
    const size_t common = std::min(a.length, b.length);
    const size_t within_text = std::min<size_t>(common, text_.size() - std::max(a.position, b.position));
    const Symbol* const left = &text_[a.position];
    const Symbol* const right = &text_[b.position];
    // On bytes this is memcmp(), which the long substrings of padded data need.
    const auto order =
        std::lexicographical_compare_three_way(left, left + within_text, right, right + within_text);
    if (std::is_neq(order)) return std::is_lt(order);
    return within_text < common ? a.position > b.position : a.length > b.length;
  }

  size_t name_entries() {
    const std::span<Entry> entries = entries_.first(used_);
    sort_by_key(entries);
    size_t names = 0;
    for_each_equal_range(entries, [&](size_t first, size_t end) {
      const std::span<Entry> tied = entries.subspan(first, end - first);
      std::ranges::sort(tied, [&](const Entry& a, const Entry& b) { return precedes(a, b); });
      for (size_t i = 0; i < tied.size(); ++i) {
        if (i == 0 || precedes(tied[i - 1], tied[i])) ++names;
        names_[tied[i].number] = static_cast<Index>(names - 1);
      }
    });
    return names;
  }

  std::span<const Symbol> text_;
  unsigned symbol_bits_;
  unsigned hash_shift_ = 0;
  std::span<Slot> all_slots_;
  std::span<Slot> slots_;
  std::span<Entry> entries_;
  std::span<Index> names_;
  size_t used_ = 0;
};

}  // namespace refrain::induced
