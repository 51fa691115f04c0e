// The runs of a BWT in memory. The other structures of this folder are built from them.
#pragma once

#include <memory>

#include "core/resources.hpp"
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

/// Uses up the finder. The caller will hold `more_bytes_per_run` beside the result, and
/// ErrorCode::memory_limit is thrown as soon as there are too many runs for that.
template <TextIndex Index>
LargeArray<SampledRun<Index>> collect_runs(std::unique_ptr<BwtRunFinder> finder, uint64_t more_bytes_per_run,
                                           const Context& context) {
  LargeArray<SampledRun<Index>> runs;
  uint64_t rows = 0;
  finder->stream(context, [&](std::span<const BwtRun> batch) {
    size_t filled = runs.size();
    const uint64_t count = filled + batch.size();
    const uint64_t beside =
        std::max(finder->memory(), (count * more_bytes_per_run) + huge_page_slack(4, 4 * count));
    if (const uint64_t needed = (count * sizeof(SampledRun<Index>)) + beside; needed > context.memory) {
      // The estimate in the message is for all rows.
      const double share =
          static_cast<double>(rows + batch.size()) / static_cast<double>(finder->text_size() + 1);
      const double in_all =
          static_cast<double>(count * (sizeof(SampledRun<Index>) + more_bytes_per_run)) / share;
      require_memory(context, std::max(needed, static_cast<uint64_t>(in_all)),
                     "the run-length BWT of this text");
    }
    runs.resize(count);
    for (const BwtRun& run : batch) {
      rows += run.length;
      runs[filled++] = {static_cast<Index>(rows), static_cast<Index>(run.first), static_cast<Index>(run.last),
                        run.symbol};
    }
  });
  finder.reset();
  return runs;
}

}  // namespace refrain
