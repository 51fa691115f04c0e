// A compact hash table of trie edges (Köppl's thesis, 3.8.1.3): the hash of a key is a bijection, so
// the address of a slot implies most of its key, and the slot packs only the quotient and the child.
//
// It departs from the thesis in two ways.
//  - The bijection is one Feistel round. It turns the symbol into the number of one of 256 sections, and
//    the parent into a key within it. An edge stays in its section for ever, so the table grows in place,
//    a section at a time. That keeps the peak low, as the sparse layout of 3.9 does, without its second
//    cache miss.
//  - A slot stores its distance from home, with Robin Hood order, instead of Cleary's two bit vectors, so
//    a lookup reads only the slots. The rare edge that is too far from home goes to a small map.
#pragma once

#include <unordered_map>

#include "compressors/lz78/representation.hpp"
#include "io/golden_ratio.hpp"
#include "io/pages.hpp"

namespace refrain::lz78 {

/// The sizes of a table, and the arithmetic between the parents and the slots of a section.
class CompactLayout {
 public:
  static constexpr unsigned sections = alphabet_size;
  /// The low bits of a slot are 0 if it is empty, and otherwise 1 + its distance from its home slot. With
  /// Robin Hood order, five bits hold nearly every distance.
  static constexpr unsigned distance_bits = 5;
  static constexpr uint64_t farthest = (1U << distance_bits) - 1;

  struct Address {
    uint64_t index;
    /// The low bits of the slot if the edge is there. Each step away from home adds 1.
    uint64_t tag;
  };

  CompactLayout() = default;
  CompactLayout(uint64_t capacity, double load);

  /// Slots do not wrap around, so some follow the last home. The very last stays empty.
  [[nodiscard]] uint64_t section_slots() const { return homes_ + farthest; }
  [[nodiscard]] uint64_t section_bytes() const { return section_bytes_; }
  /// A larger table can have narrower slots, but a section must not shrink, because it grows in place.
  void reserve_section_bytes(uint64_t bytes) { section_bytes_ = std::max(section_bytes_, bytes); }

  [[nodiscard]] Address address(Node parent) const {
    const uint64_t key = (parent * multiplier_) & node_mask_;
    return {.index = (key * homes_) >> node_bits_, .tag = ((key << distance_bits) & tag_mask_) | 1};
  }
  /// The inverse of address(), for a used slot.
  [[nodiscard]] Node parent(uint64_t slot, uint64_t index) const;
  [[nodiscard]] Node child(uint64_t slot) const { return static_cast<Node>(slot >> tag_bits_); }
  [[nodiscard]] uint64_t tag(uint64_t slot) const { return slot & tag_mask_; }
  [[nodiscard]] uint64_t slot(uint64_t tag, Node child) const { return tag | (uint64_t{child} << tag_bits_); }

  [[nodiscard]] uint64_t byte_of(uint64_t index) const { return index * slot_bits_ / 8; }
  [[nodiscard]] uint64_t get(Bytes section, uint64_t index) const {
    const uint64_t bit = index * slot_bits_;
    return (load<uint64_t>(section, bit / 8) >> (bit % 8)) & slot_mask_;
  }
  void set(MutableBytes section, uint64_t index, uint64_t slot) const {
    const uint64_t bit = index * slot_bits_;
    const uint64_t others = load<uint64_t>(section, bit / 8) & ~(slot_mask_ << (bit % 8));
    store(section, bit / 8, others | (slot << (bit % 8)));
  }

 private:
  uint64_t homes_ = 0;
  uint64_t section_bytes_ = 0;
  unsigned node_bits_ = 0;
  unsigned tag_bits_ = 0;
  unsigned slot_bits_ = 0;
  uint64_t node_mask_ = 0;
  uint64_t tag_mask_ = 0;
  uint64_t slot_mask_ = 0;
  uint64_t multiplier_ = 0;
  uint64_t inverse_ = 0;
};

class CompactTable : public AddressedByNode {
 public:
  explicit CompactTable(double load) : load_(load) {}

  /// Returns the child. If there is none, it makes `leaf` the child and returns 0.
  Node find_or_add(Node parent, uint8_t symbol, Node leaf) {
    return find_or_add_in(section_of(parent, symbol), parent, leaf);
  }

  bool descend(Walk& walk, Bytes text, Node leaf) {
    for (const uint8_t symbol : text) {
      const Node child = find_or_add(walk.node, symbol, leaf);
      if (child == 0) return true;
      walk.step(child);
    }
    return false;
  }

  /// A scout's place is the byte of the table at which the search for its next edge starts.
  void aim(Scout& scout, Bytes text) const {
    scout.place = (section_of(scout.node, text[scout.at]) * layout_.section_bytes()) +
                  layout_.byte_of(layout_.address(scout.node).index);
  }

  void prefetch(const Scout& scout) const {
    // A typical search reads this many bytes. The spare slots after a section's last home keep it in bounds.
    constexpr size_t reach = 32;
    __builtin_prefetch(&bytes_[scout.place]);
    __builtin_prefetch(&bytes_[scout.place + reach]);
  }

  /// A scout does not look in the map.
  bool advance(Scout& scout, Bytes text) const {
    CompactLayout::Address address = layout_.address(scout.node);
    const Node child = search(section_at(section_of(scout.node, text[scout.at])), address);
    if (child == 0) return false;
    scout.node = child;
    ++scout.at;
    aim(scout, text);
    return true;
  }

  /// Returns the new capacity.
  uint64_t grow(const Growth& growth);
  void clear();

  [[nodiscard]] size_t overflow_size() const { return overflow_.size(); }

 private:
  static uint8_t section_of(Node parent, uint8_t symbol) {
    const uint64_t spread = parent * golden_multiplier;
    return static_cast<uint8_t>(symbol + (((spread ^ (spread >> 32)) * golden_multiplier) >> 56));
  }
  MutableBytes section_at(const CompactLayout& layout, size_t section) {
    return bytes_.span().subspan(section * layout.section_bytes(), layout.section_bytes());
  }

  [[nodiscard]] Bytes section_at(size_t section) const {
    return bytes_.span().subspan(section * layout_.section_bytes(), layout_.section_bytes());
  }

  /// Returns the child, or 0 with `address` moved on to where the edge belongs.
  Node search(Bytes slots, CompactLayout::Address& address) const {
    for (uint64_t distance = 1; distance <= CompactLayout::farthest;
         ++distance, ++address.index, ++address.tag) {
      const uint64_t slot = layout_.get(slots, address.index);
      if (layout_.tag(slot) == address.tag) return layout_.child(slot);
      // Slots are in the order of their homes, so one that is nearer to its own ends the search.
      if ((slot & CompactLayout::farthest) < distance) break;
    }
    return 0;
  }
  Node find_or_add_in(uint8_t section, Node parent, Node leaf) {
    CompactLayout::Address address = layout_.address(parent);
    if (const Node child = search(section_at(section), address)) return child;
    // The edge would be too far from its home slot.
    if ((address.tag & CompactLayout::farthest) == 0) return find_or_add_overflow(section, parent, leaf);
    insert(section, address.index, layout_.slot(address.tag, leaf));
    return 0;
  }
  void insert(uint8_t section, uint64_t index, uint64_t slot);
  Node find_or_add_overflow(uint8_t section, Node parent, Node leaf);
  [[nodiscard]] uint64_t memory_at(uint64_t capacity) const;
  void rebuild(const CompactLayout& layout);

  double load_;
  CompactLayout layout_;
  LargeArray<uint8_t> bytes_;
  /// From parent * 256 + section to the child.
  std::unordered_map<uint64_t, Node> overflow_;
};

}  // namespace refrain::lz78
