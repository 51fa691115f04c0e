// The hash table of the `hash` and `rolling` tries: linear probing (Köppl's thesis, 3.8.1.2).
//
// The home of a 32-bit hash h among M slots is h M / 2^32. The thesis scales so only when M is not a
// power of two, and masks otherwise. Scaling keeps the slots in the order of their hashes at every
// size, so the table grows in place, in one sweep, and never exists twice.
#pragma once

#include <vector>

#include "compressors/lz78/representation.hpp"
#include "io/pages.hpp"
#include "refrain/module.hpp"

namespace refrain::lz78 {

class TablePolicy {
 public:
  struct Size {
    uint64_t slots;
    /// The phrases that it may hold.
    uint64_t capacity;
  };

  static std::vector<Parameter> parameters();
  /// Implicit, so that a module can be constructed from its arguments.
  TablePolicy(const Arguments& arguments) : load_(arguments.real("load")), fit_(arguments.flag("fit")) {}

  /// The next size of a full table. The number of slots may stay the same, with a higher load allowed.
  [[nodiscard]] Size next(const Growth& growth, uint64_t slots, uint64_t slot_bytes) const;

 private:
  double load_;
  bool fit_;
};

/// A `Slot` has a `child`, which is 0 if it is empty, and a `uint32_t hash() const`.
template <typename Slot>
class ProbingTable {
 public:
  explicit ProbingTable(const TablePolicy& policy) : policy_(policy) {}

  uint64_t grow(const Growth& growth) {
    const TablePolicy::Size size = policy_.next(growth, slots_.size(), sizeof(Slot));
    if (size.slots > slots_.size()) spread(size.slots);
    return size.capacity;
  }
  void clear() { std::ranges::fill(slots_, Slot{}); }
  void prefetch(const Scout& scout) const { prefetch_record(slots_[scout.place]); }

 protected:
  [[nodiscard]] std::span<const Slot> slots() const { return slots_; }
  [[nodiscard]] size_t home(uint32_t hash) const { return (hash * slots_.size()) >> 32; }
  [[nodiscard]] size_t after(size_t at) const { return at + 1 == slots_.size() ? 0 : at + 1; }

  /// The first slot from `at` on that matches or is empty.
  template <typename Matches>
  Slot& probe(size_t at, Matches matches) {
    while (!matches(slots_[at]) && slots_[at].child != 0) at = after(at);
    return slots_[at];
  }

 private:
  // Entries move to higher slots, so the table is swept from the top down. A few entries would land among
  // those that have not moved yet, near the start or by wrapping around the end. They are inserted
  // afterwards.
  void spread(size_t size) {
    const size_t old_size = slots_.size();
    storage_.resize(size);
    slots_ = storage_.span();
    // On some kernels, memory that is read before it is written does not get huge pages.
    std::ranges::fill(slots_.subspan(old_size), Slot{});
    std::vector<Slot> waiting;
    for (size_t from = old_size; from-- > 0;) {
      if (slots_[from].child == 0) continue;
      const Slot entry = std::exchange(slots_[from], Slot{});
      size_t to = home(entry.hash());
      if (to < from) to = size;
      while (to < size && slots_[to].child != 0) ++to;
      if (to < size) {
        slots_[to] = entry;
      } else {
        waiting.push_back(entry);
      }
    }
    for (const Slot& entry : waiting) {
      probe(home(entry.hash()), [](const Slot&) { return false; }) = entry;
    }
  }

  TablePolicy policy_;
  LargeArray<Slot> storage_;
  /// A view of storage_, whose size() needs no division.
  std::span<Slot> slots_;
};

}  // namespace refrain::lz78
