// How far a job has come, for its progress bar.
#pragma once

#include "refrain/refrain.hpp"

namespace refrain::cli {

/// The share of the announced work that is done.
inline double share_done(const Work& work) {
  return work.done < work.announced ? static_cast<double>(work.done) / static_cast<double>(work.announced)
                                    : 1;
}

/// When compressing: the share of all the work on the input read so far that is done. The cost cannot be
/// measured, since all of the input may be matched before the first block is coded.
inline double encoded_share(const Work& work) {
  // About right from level 6 on. The blocks of lower levels are so small that it hardly matters.
  constexpr uint64_t coding_over_matching = 16;
  return share_done({.announced = work.spanned + (coding_over_matching * work.announced),
                     .done = work.spanned + (coding_over_matching * work.done)});
}

/// When decoding: the share of the whole job that is done.
inline double decoded_share(const Progress& now, uint64_t archive_size, uint64_t content_size,
                            double seconds) {
  // For output whose speed is not known yet: writing a byte, and putting one back into a deflate stream.
  constexpr double writing_seconds = 1e-9;
  constexpr double deflating_seconds = 10e-9;
  const Work& work = now.work;
  const double read = share_done({.announced = archive_size, .done = now.read});
  const double written = share_done({.announced = content_size, .done = now.written});
  const double decoded = read * share_done(work);
  if (written >= 1 || work.announced == 0 || decoded <= 0) return written;
  const auto content = static_cast<double>(content_size);
  const double inflated = std::max((static_cast<double>(work.spanned) / read) - content, 0.0);
  const double output_seconds = std::max((content * writing_seconds) + (inflated * deflating_seconds),
                                         written > 0 ? (seconds - work.busy_seconds) / written : 0);
  const double block_seconds = work.busy_seconds / decoded;
  return ((block_seconds * decoded) + (output_seconds * written)) / (block_seconds + output_seconds);
}

}  // namespace refrain::cli
