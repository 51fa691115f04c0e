// The runs of a BWT in memory. The other structures of this folder are built from them.
#pragma once

#include <memory>

#include "runtime/resources.hpp"
#include "text/run_length/bwt_runs.hpp"
#include "text/suffix_array.hpp"

namespace refrain {

template <TextIndex Index>
struct SampledRun {
  /// The row after its last.
  Index end_row;
  /// As in BwtRun.
  Index first, last;
  BwtSymbol symbol;
};

template <TextIndex Index>
void append_runs(LargeArray<SampledRun<Index>>& runs, std::span<const BwtRun> batch) {
  size_t filled = runs.size();
  uint64_t rows = filled == 0 ? 0 : runs[filled - 1].end_row;
  runs.resize(filled + batch.size());
  for (const BwtRun& run : batch) {
    rows += run.length;
    runs[filled++] = {static_cast<Index>(rows), static_cast<Index>(run.first), static_cast<Index>(run.last),
                      run.symbol};
  }
}

/// What will be held beside the runs, once the finder is gone.
struct LaterMemory {
  uint64_t per_run = 0;
  uint64_t fixed = 0;
};

/// Uses up the finder. ErrorCode::memory_limit is thrown as soon as there are too many runs.
template <TextIndex Index>
LargeArray<SampledRun<Index>> collect_runs(std::unique_ptr<BwtRunFinder> finder, LaterMemory later,
                                           const Context& context) {
  LargeArray<SampledRun<Index>> runs;
  finder->stream(context, [&](std::span<const BwtRun> batch) {
    const uint64_t count = runs.size() + batch.size();
    const uint64_t beside =
        std::max(finder->memory(), later.fixed + (count * later.per_run) + huge_page_slack(4, 4 * count));
    if (const uint64_t needed = (count * sizeof(SampledRun<Index>)) + beside; needed > context.memory) {
      // The estimate in the message is for all rows.
      uint64_t rows = runs.size() == 0 ? 0 : runs[runs.size() - 1].end_row;
      for (const BwtRun& run : batch) rows += run.length;
      const double share = static_cast<double>(rows) / static_cast<double>(finder->text_size() + 1);
      const double in_all = static_cast<double>(count * (sizeof(SampledRun<Index>) + later.per_run)) / share;
      require_memory(context, std::max(needed, later.fixed + static_cast<uint64_t>(in_all)),
                     "the run-length BWT of this text");
    }
    append_runs(runs, batch);
  });
  finder.reset();
  return runs;
}

}  // namespace refrain
