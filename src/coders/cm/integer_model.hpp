// Models integers as their bit width and then their bits, highest first, in groups of up to four.
//
// Each context hashes, with the groups so far, to a slot of counters. So a value that recurs, alone
// or after the same predecessors, is learned exactly however wide it is.
//
// The constants were fitted to the copies of longrange and to LZ77 phrases. All are part of the
// format, which docs/formats/cm.md gives in full.
#pragma once

#include <vector>

#include "coders/cm/grid.hpp"
#include "coders/cm/logistic.hpp"
#include "coders/common.hpp"
#include "io/golden_ratio.hpp"

namespace refrain::cm {

/// Small values stand for themselves, and the others for their width.
constexpr uint8_t magnitude(uint64_t value) {
  return static_cast<uint8_t>(value < 20 ? value : 15 + width_of(value));
}

/// The magnitudes in the last two batches. Batches of equal size that follow one another are taken to be
/// fields of the same records, such as the lengths and the distances of copies.
class EarlierFields {
 public:
  static constexpr size_t max_batch_size = 65536;
  static constexpr uint64_t memory = 2 * max_batch_size;

  /// Call it before a batch, and add() after.
  void align_with(size_t batch_size) {
    if (fields_[0].size() == batch_size) return;
    for (std::vector<uint8_t>& field : fields_) field.clear();
  }
  [[nodiscard]] uint8_t at(size_t age, size_t index) const {
    return index < fields_[age].size() ? fields_[age][index] : 0;
  }
  template <typename Value>
  void add(std::span<Value> batch) {
    align_with(batch.size());
    std::swap(fields_[0], fields_[1]);
    fields_[0].clear();
    if (batch.size() > max_batch_size) return;
    fields_[0].resize(batch.size());
    std::ranges::transform(batch, fields_[0].begin(), magnitude);
  }

 private:
  std::array<std::vector<uint8_t>, 2> fields_;
};

/// The state of all streams. It starts as zero bytes.
class IntegerModel {
 public:
  /// The encoder reads `values`, and the decoder fills them.
  template <Arithmetic Coder>
  void code(Coder& coder, unsigned stream, auto values, Bound bound, const EarlierFields& fields) {
    for (size_t i = 0; i < values.size(); ++i) {
      const uint64_t given = Coder::encodes ? values[i] : 0;
      check_encodable(given, bound.at(i));
      [[maybe_unused]] const uint64_t value =
          code_value(coder, stream, given, bound.at(i), {fields.at(0, i), fields.at(1, i)});
      if constexpr (!Coder::encodes) values[i] = value;
    }
  }

 private:
  static constexpr size_t context_count = 7;
  /// The first four contexts predict all bits. The others predict only a value's magnitude, and are not used
  /// after its leading bits.
  static constexpr size_t exact_contexts = 4;
  // Part of the format. The table takes 4 MiB.
  static constexpr unsigned slot_bits = 17;
  static constexpr size_t phases = 4;

  struct Slot {
    uint16_t check = 0;
    /// A binary tree in breadth-first order.
    std::array<Counter, 15> counters;
  };
  struct Stream {
    uint64_t seen = 0;
    std::array<uint64_t, 3> previous{};
    /// By the bits that the counter has seen, and by how many contexts know the group.
    Grid<Weight, phases, context_count, 8> by_confidence;
    Grid<Weight, phases, context_count + 1, context_count> by_agreement;
  };
  /// A value that is being coded.
  struct Walk {
    std::array<uint64_t, context_count> hashes;
    size_t phase;
    int rate;
    /// Whether the bits so far are those of the bound.
    bool at_bound;
  };

  static uint64_t hashed(uint64_t hash, uint64_t value) {
    const uint64_t product = (hash + value + 1) * golden_multiplier;
    return product ^ (product >> 29);
  }

  // A hash can lie in two slots of one cache line. A new hash evicts whichever of them has been used less.
  Slot& find_slot(uint64_t hash) {
    const size_t index = hash >> (64 - slot_bits);
    const auto check = static_cast<uint16_t>(hash | 1);
    Slot& first = slots_[index];
    Slot& second = slots_[index ^ 1];
    if (first.check == check) return first;
    if (second.check == check) return second;
    Slot& evicted = second.counters[0].seen() < first.counters[0].seen() ? second : first;
    evicted = {.check = check, .counters = {}};
    return evicted;
  }

  // Codes the low `width` bits of `value`. A bit that the bound forces to zero takes no decision.
  template <size_t contexts>
  unsigned code_group(Arithmetic auto& coder, Stream& stream, Walk& walk, unsigned width, uint64_t value,
                      uint64_t bound) {
    for (size_t i = 0; i < contexts; ++i) __builtin_prefetch(&slots_[walk.hashes[i] >> (64 - slot_bits)]);
    std::array<Slot*, contexts> slots{};
    size_t known = 0;
    for (size_t i = 0; i < contexts; ++i) {
      slots[i] = &find_slot(walk.hashes[i]);
      known += slots[i]->counters[0].seen() > 0 ? 1U : 0U;
    }
    auto& by_confidence = stream.by_confidence[walk.phase];
    auto& by_agreement = stream.by_agreement[walk.phase][known];
    const auto code_mixed = [&](bool bit, unsigned node) {
      std::array<int, contexts> inputs{};
      int64_t sum = 0;
      for (size_t i = 0; i < contexts; ++i) {
        const Counter counter = slots[i]->counters[node - 1];
        inputs[i] = counter.log_odds();
        sum += inputs[i] *
               ((Weight::unit / 4) + by_confidence[i][counter.seen()].value() + by_agreement[i].value());
      }
      const Decision decision = decide(coder, bit, sum);
      const int step = step_size(decision.error, walk.rate);
      for (size_t i = 0; i < contexts; ++i) {
        const int change = weight_change(inputs[i], step);
        by_confidence[i][slots[i]->counters[node - 1].seen()].add(change);
        by_agreement[i].add(change);
      }
      return decision.bit;
    };

    unsigned node = 1;
    for (unsigned position = width; position-- > 0;) {
      bool bit = false;
      if (!walk.at_bound || bit_at(bound, position)) {
        bit = known > 0 ? code_mixed(bit_at(value, position), node)
                        : coder.code(bit_at(value, position), even_odds);
        walk.at_bound = walk.at_bound && bit;
      }
      // Contexts 0 and 1 are both empty: one has a long memory, and the other a short one.
      slots[0]->counters[node - 1].template update<6>(bit);
      slots[1]->counters[node - 1].template update<3>(bit);
      for (Slot* const slot : std::span(slots).subspan(2)) slot->counters[node - 1].update<5>(bit);
      node = (2 * node) + bit;
    }
    for (size_t i = 0; i < contexts; ++i) walk.hashes[i] = hashed(walk.hashes[i], node);
    walk.phase = std::min(walk.phase + 1, phases - 1);
    return node - (1U << width);
  }

  uint64_t code_value(Arithmetic auto& coder, unsigned stream, uint64_t value, uint64_t bound,
                      std::array<uint8_t, 2> fields) {
    Stream& state = streams_[stream];
    const auto [last, second, third] = state.previous;
    const auto context = [stream](uint64_t number, auto... parts) {
      uint64_t hash = hashed(number * max_streams, stream);
      ((hash = hashed(hash, parts)), ...);
      return hash;
    };
    Walk walk{.hashes = {context(0), context(1), context(2, last), context(3, last, second),
                         context(4, magnitude(last), fields[0]),
                         context(5, width_of(last), width_of(second), width_of(third)),
                         context(6, fields[0], fields[1])},
              .phase = 0,
              .rate = learning_rate(36, 16 * state.seen++),
              .at_bound = true};

    const unsigned given_width = width_of(value);
    const unsigned max_width = width_of(bound);
    unsigned width = 16 * code_group<context_count>(coder, state, walk, 3, given_width / 16, max_width / 16);
    width += code_group<context_count>(coder, state, walk, 4, given_width, max_width);
    uint64_t coded = width > 0 ? 1 : 0;
    for (unsigned left = width - static_cast<unsigned>(coded); left > 0;) {
      const unsigned group = std::min(left, 4U);
      left -= group;
      const unsigned bits =
          coded == 1 ? code_group<context_count>(coder, state, walk, group, value >> left, bound >> left)
                     : code_group<exact_contexts>(coder, state, walk, group, value >> left, bound >> left);
      coded = (coded << group) + bits;
    }
    state.previous = {coded, last, second};
    return coded;
  }

  std::array<Slot, size_t{1} << slot_bits> slots_;
  std::array<Stream, max_streams> streams_;
};

}  // namespace refrain::cm
