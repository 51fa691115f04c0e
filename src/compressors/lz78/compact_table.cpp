#include "compressors/lz78/compact_table.hpp"

#include <algorithm>
#include <vector>

namespace refrain::lz78 {
namespace {

constexpr uint64_t mask_of(unsigned count) { return (uint64_t{1} << count) - 1; }

// Modulo 2^64. An odd number is its own inverse in 3 bits, and each of Newton's steps doubles them.
constexpr uint64_t inverse_of(uint64_t odd) {
  uint64_t inverse = odd;
  for (unsigned bits = 3; bits < 64; bits *= 2) inverse *= 2 - (odd * inverse);
  return inverse;
}

}  // namespace

CompactLayout::CompactLayout(uint64_t capacity, double load)
    : homes_(static_cast<uint64_t>(static_cast<double>(capacity) / load / sections) + 1),
      node_bits_(static_cast<unsigned>(std::bit_width(capacity + alphabet_size))),
      node_mask_(mask_of(node_bits_)),
      multiplier_((golden_multiplier >> (64 - node_bits_)) | 1),
      inverse_(inverse_of(multiplier_)) {
  // The keys of one home are consecutive, so this many low bits tell them apart.
  const auto quotient_bits = static_cast<unsigned>(std::bit_width(divide_up(node_mask_ + 1, homes_) - 1));
  tag_bits_ = distance_bits + quotient_bits;
  slot_bits_ = tag_bits_ + node_bits_;
  tag_mask_ = mask_of(tag_bits_);
  slot_mask_ = mask_of(slot_bits_);
  // The last slot is read as a whole word too.
  section_bytes_ = (section_slots() * slot_bits_ / 8) + sizeof(uint64_t);
}

Node CompactLayout::parent(uint64_t slot, uint64_t index) const {
  const uint64_t home = index + 1 - (slot & farthest);
  const uint64_t first_key = divide_up(home << node_bits_, homes_);
  const uint64_t key = first_key + (((slot >> distance_bits) - first_key) & (tag_mask_ >> distance_bits));
  return static_cast<Node>((key * inverse_) & node_mask_);
}

// Moves the rest of the cluster up by one.
void CompactTable::insert(uint8_t section, uint64_t index, uint64_t slot) {
  const CompactLayout layout = layout_;
  const MutableBytes slots = section_at(layout, section);
  for (uint64_t pushed = layout.get(slots, index);; ++index) {
    // Neighbouring slots share bytes, so reading the next one after the write would stall the processor.
    const uint64_t next = layout.get(slots, index + 1);
    layout.set(slots, index, slot);
    if (pushed == 0) return;
    if ((pushed & CompactLayout::farthest) == CompactLayout::farthest) {
      find_or_add_overflow(section, layout.parent(pushed, index), layout.child(pushed));
      return;
    }
    slot = std::exchange(pushed, next) + 1;
  }
}

Node CompactTable::find_or_add_overflow(uint8_t section, Node parent, Node leaf) {
  const auto [place, added] = overflow_.try_emplace((uint64_t{parent} << 8) | section, leaf);
  return added ? 0 : place->second;
}

uint64_t CompactTable::memory_at(uint64_t capacity) const {
  // A node and a bucket of the map, of which two exist during a rebuild.
  constexpr uint64_t overflow_entry_bytes = 2 * 48;
  return (CompactLayout(capacity, load_).section_bytes() * (CompactLayout::sections + 1)) +
         (overflow_.size() * overflow_entry_bytes);
}

uint64_t CompactTable::grow(const Growth& growth) {
  // Rebuilding is cheap, because a section fits the cache, so small steps keep the table nearly full. When
  // the final size can be estimated, that limits the overshoot and the steps can be larger.
  uint64_t capacity = growth.wanted(growth.expected() ? 1.5 : 1.125);
  // A step of less than 1/64 is not worth a rebuild.
  const uint64_t least = growth.phrases() + (growth.phrases() / 64) + 1;
  while (memory_at(capacity) > growth.memory()) {
    if (capacity <= least) growth.refuse();
    capacity = std::max(least, capacity - divide_up(capacity, 64));
  }
  rebuild(CompactLayout(capacity, load_));
  return capacity;
}

// Sections move from the last to the first, so that each overwrites only sections that have already moved.
void CompactTable::rebuild(const CompactLayout& layout) {
  const CompactLayout old = std::exchange(layout_, layout);
  layout_.reserve_section_bytes(old.section_bytes());
  const auto old_overflow = std::exchange(overflow_, {});
  bytes_.resize(layout_.section_bytes() * CompactLayout::sections);
  std::vector<uint8_t> moving(old.section_bytes());
  for (size_t section = CompactLayout::sections; section-- > 0;) {
    copy_bytes(section_at(old, section), moving);
    std::ranges::fill(section_at(layout_, section), 0);
    for (uint64_t index = 0; !moving.empty() && index < old.section_slots(); ++index) {
      const uint64_t slot = old.get(moving, index);
      if (slot != 0) find_or_add_in(static_cast<uint8_t>(section), old.parent(slot, index), old.child(slot));
    }
  }
  for (const auto& [key, child] : old_overflow) {
    find_or_add_in(static_cast<uint8_t>(key), static_cast<Node>(key >> 8), child);
  }
}

void CompactTable::clear() {
  std::ranges::fill(bytes_, 0);
  overflow_.clear();
}

}  // namespace refrain::lz78
