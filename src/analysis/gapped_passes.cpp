#include "analysis/gapped_passes.hpp"

#include <vector>

#include "core/parallel.hpp"
#include "simd/arms.hpp"

namespace refrain {
namespace {

// A job makes this many trials, each of which gives one pair at most.
constexpr size_t trials_per_pass_job = 128 * KiB;
constexpr size_t longest_pass_filter = 16;
static_assert(MirroredText::padding >= simd::arm_padding + longest_pass_filter);

// Runs search(begin, end) on pieces of [0, trials), and reports what they return in order.
template <typename Search>
void run_pass_jobs(const GappedArms& arms, size_t trials, const Context& context, const GappedReport& report,
                   const Search& search) {
  const uint64_t memory = gapped_pass_memory(arms.size());
  const auto deliver = [&](std::vector<GappedPair> pairs) { report(pairs); };
  OrderedJobs<std::vector<GappedPair>> jobs(context);
  for (size_t begin = 0; begin < trials; begin += trials_per_pass_job) {
    context.poll();
    jobs.make_room(memory, deliver);
    jobs.submit(memory,
                [=, &search] { return search(begin, std::min(trials, begin + trials_per_pass_job)); });
  }
  jobs.drain(deliver);
}

// Appends the pairs at one distance whose left place is in [begin, end).
void pass_at_distance(const GappedArms& arms, size_t distance, size_t begin, size_t end,
                      std::vector<GappedPair>& pairs) {
  const size_t least = arms.least_arm(distance);
  end = std::min(end, saturating_subtract(arms.size() + 1, distance + least));
  if (begin >= end) return;
  std::vector<uint32_t> shifts;
  // The filter would take the padding behind the first place for text.
  const size_t skipped = begin == 0 ? 1 : 0;
  const size_t base = MirroredText::padding + begin + skipped;
  simd::find_arm_starts(arms.text().padded(),
                        {.left = base,
                         .right = base + distance,
                         .backwards = arms.backwards(),
                         .flip = arms.text().flip(),
                         .length = std::min(least, longest_pass_filter)},
                        end - begin - skipped, shifts);
  const auto extend = [&](size_t left) {
    const size_t arm = arms.ahead(left, left + distance);
    if (arm >= least) pairs.push_back(arms.pair(left, left + distance, arm));
  };
  if (pairs.empty()) pairs.reserve(shifts.size() + skipped);
  if (begin == 0) extend(0);
  for (const uint32_t shift : shifts) extend(begin + skipped + shift);
}

}  // namespace

uint64_t gapped_pass_memory(uint64_t text_size) {
  const uint64_t side = std::min<uint64_t>(text_size + 2, trials_per_pass_job);
  // Vectors may hold twice what they use.
  return 2 * std::min<uint64_t>(side * side, trials_per_pass_job) * (sizeof(GappedPair) + sizeof(uint32_t));
}

void report_ordinary_palindromes(const GappedArms& arms, const Context& context, const GappedReport& report) {
  run_pass_jobs(arms, 2 * arms.size(), context, report, [&](size_t begin, size_t end) {
    std::vector<GappedPair> pairs;
    // Odd centres are bytes, and even ones lie between bytes. No base pairs with itself.
    const size_t step = arms.text().flip() == 0 ? 1 : 2;
    for (size_t centre = begin; centre < end; centre += step) {
      const size_t radius = arms.ahead(centre / 2, (centre + 1) / 2);
      const size_t start = (centre / 2) - radius;
      const size_t length = (2 * radius) + (centre % 2);
      if (length >= arms.min_arm()) pairs.push_back({start, start, length});
    }
    return pairs;
  });
}

void report_by_passes(const GappedArms& arms, size_t first, size_t end, const Context& context,
                      const GappedReport& report) {
  const size_t size = arms.size();
  // A batch of distances at a time, so that the number of trials cannot overflow.
  const size_t batch = max_content_size / (size + 1);
  for (; first < end; first += batch) {
    run_pass_jobs(arms, std::min(batch, end - first) * size, context, report, [&](size_t begin, size_t stop) {
      std::vector<GappedPair> pairs;
      for (size_t pass = begin / size; pass * size < stop; ++pass) {
        pass_at_distance(arms, first + pass, saturating_subtract(begin, pass * size), stop - (pass * size),
                         pairs);
      }
      return pairs;
    });
  }
}

}  // namespace refrain
