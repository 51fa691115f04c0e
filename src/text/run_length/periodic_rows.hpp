// The rows of the BWT whose suffixes start with one long periodic string, from the last of them in
// each run of the text.
//
// A suffix falls if the period is broken by a smaller byte or by the end, and rises otherwise. Those that
// fall come first, the shorter periodic parts ahead; those that rise follow, the longer ahead. Going one
// period to the left keeps the order among suffixes, so the seeds give the order on every level. Only where
// a run of the text starts can the symbol change, and the levels in between are counted, not visited.
#pragma once

#include "text/bwt_run.hpp"

namespace refrain {

class PeriodicRows {
 public:
  explicit PeriodicRows(Bytes text) : text_(text) {}

  /// Whether the seeds so far start with these bytes.
  [[nodiscard]] bool continues(Bytes prefix) const;
  /// Seeds come in sorted order. This one is periodic in [position, end), and to the left from `begin`.
  void add_seed(uint64_t begin, uint64_t position, uint64_t end, uint64_t period);
  /// Appends the rows of all seeds, and forgets them.
  void flush(std::vector<BwtRun>& runs) {
    if (period_ != 0) append_all(runs);
  }

 private:
  struct Seed {
    uint64_t position;
    /// How many whole periods of the run lie to its left.
    uint64_t top_level;
  };

  void append_all(std::vector<BwtRun>& runs);
  void append_levels(std::vector<Seed>& seeds, std::vector<BwtRun>& runs) const;

  Bytes text_;
  /// 0 without seeds.
  uint64_t period_ = 0;
  uint64_t any_position_ = 0;
  std::vector<Seed> falling_, rising_;
};

}  // namespace refrain
