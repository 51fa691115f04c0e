// A second synchronizing set with a small tau, for the strings that hold no context of a coarse sample.
//
// Such a string is split at its *anchor*: of the fine samples whose contexts it holds, the first with the
// least hash. So all its occurrences are split at the same offset. A string without fine samples is periodic,
// and is split at its start. A first occurrence never lies inside a known copy, and neither does a string
// that would lengthen the best known factor. Only the anchors of strings outside the known copies are
// therefore kept, and of those only the ones whose context occurs twice. That leaves at most about one sample
// in 16 bytes where nothing is known, and O(log tau) expected samples around the end of a long copy.
#pragma once

#include <optional>

#include "compressors/sss/known_copies.hpp"
#include "compressors/sss/sorted_samples.hpp"

namespace refrain::sss {

/// The positions that fine samples must serve: those at which the best known copy, with one more byte, does
/// not hold the context of a coarse sample.
std::vector<Stretch> unsettled_stretches(const LceIndex& index, const KnownCopies& copies);

/// By density, any 3 tau - 1 bytes hold the context of a sample or are periodic, so tau may be a third of the
/// reach. With a little less, a string has more samples to choose from, and fewer of them are anchors.
constexpr uint64_t fine_tau(uint64_t reach) { return divide_up(3 * reach, 10); }

struct FineSampling {
  /// Strings longer than this have an anchor. At least 2.
  uint64_t reach;
  /// See Sampling.
  uint32_t hash_mask;
};

class FineSamples final : public SortedSamples {
 public:
  /// For the strings that start in `stretches`, which are in text order.
  FineSamples(const LceIndex& index, const KnownCopies& copies, std::span<const Stretch> stretches,
              FineSampling sampling, const Context& context);

  /// The longest previous factors at these samples, and the runs between them. Call it once.
  std::vector<Copy> take_copies(const Context& context);

  /// Drops the samples that only strings inside these copies need.
  void drop_covered(const KnownCopies& copies);

  /// The anchor of a string that is over `reach` bytes long, holds no context of a coarse sample, and lies
  /// inside none of the copies that this has been given or has returned. If the string does not occur
  /// earlier, the result may be any sample in it, or none.
  [[nodiscard]] std::optional<uint32_t> anchor_of(Stretch string) const;

  [[nodiscard]] std::span<const uint64_t> positions() const override { return positions_.span(); }
  [[nodiscard]] std::span<const uint32_t> order() const override { return order_.span(); }
  [[nodiscard]] std::span<const uint32_t> ranks() const override { return ranks_.span(); }
  [[nodiscard]] bool starts_group(uint32_t rank) const override { return group_starts_[rank]; }
  [[nodiscard]] uint64_t longest_head(uint32_t sample) const override { return labels_[sample].head; }
  [[nodiscard]] uint64_t memory() const override;

 private:
  class Selector;
  struct Label {
    /// A hash of the context.
    uint32_t key;
    /// The longest string with this anchor has so many bytes before it and from it on. The largest value
    /// stands for any more, and is above every anchor_range().
    uint16_t head, tail;
  };

  void select(const KnownCopies& copies, std::span<const Stretch> stretches, const Context& context);
  void group_by_key(const Context& context);
  void sort_groups(const Context& context);
  void find_ranks();
  /// The context of a string's anchor ends within this many bytes. A string without a coarse context has
  /// fewer than 3 tau bytes, or else it is periodic and has its anchor in the first period.
  [[nodiscard]] uint64_t anchor_range() const { return (3 * index().samples().tau()) + sampling_.reach + 1; }

  FineSampling sampling_;
  LargeArray<uint64_t> positions_;
  LargeArray<Label> labels_;
  LargeArray<uint32_t> order_, ranks_;
  std::vector<bool> group_starts_;
  std::vector<Copy> runs_;
};

}  // namespace refrain::sss
