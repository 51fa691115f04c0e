#include "analysis/regularities/gapped/passes.hpp"

#include <vector>

#include "runtime/parallel.hpp"
#include "simd/arms.hpp"

namespace refrain {
namespace {

// A job tries this many positions, and each gives at most one pair. Its output therefore fits in 3 MiB.
constexpr size_t trials_per_pass_job = 128 * KiB;
// The vector filter compares at most this many bytes. Few positions pass it, and an LCE query settles those.
constexpr size_t longest_pass_filter = 16;
static_assert(MirroredText::padding >= simd::arm_padding + longest_pass_filter);

// Runs search(begin, end, room) on pieces of [0, trials). A search writes its pairs to the start of `room`
// and returns their number, and they are reported in order. The buffers are reused, because faulting in fresh
// memory would cost more than the search.
template <typename Search>
void run_pass_jobs(const GappedArms& arms, size_t trials, const Context& context, const GappedReport& report,
                   const Search& search) {
  using Room = LargeArray<GappedPair>;
  using Filled = std::pair<Room, size_t>;
  std::vector<Room> spare;
  const auto deliver = [&](Filled filled) {
    report(filled.first.span().first(filled.second));
    spare.push_back(std::move(filled.first));
  };
  const uint64_t memory = gapped_pass_memory(arms.size());
  OrderedJobs<Filled> jobs(context);
  for (size_t begin = 0; begin < trials; begin += trials_per_pass_job) {
    context.poll();
    jobs.make_room(memory, deliver);
    if (spare.empty()) spare.emplace_back(std::min(trials, trials_per_pass_job));
    jobs.submit(memory, [=, &search, room = std::move(spare.back())]() mutable {
      const size_t count = search(begin, std::min(trials, begin + trials_per_pass_job), room.span());
      return Filled(std::move(room), count);
    });
    spare.pop_back();
  }
  jobs.drain(deliver);
}

// Writes and counts the pairs at one distance whose left place is in [begin, end).
size_t pass_at_distance(const GappedArms& arms, size_t distance, size_t begin, size_t end,
                        std::span<GappedPair> room) {
  const size_t least = arms.least_arm(distance);
  end = std::min(end, saturating_subtract(arms.size() + 1, distance + least));
  if (begin >= end) return 0;
  std::vector<uint32_t> shifts;
  // The filter would mistake the padding before the text for text, so the first place is tried separately.
  const size_t skipped = begin == 0 ? 1 : 0;
  const size_t base = MirroredText::padding + begin + skipped;
  simd::find_arm_starts(arms.text().padded(),
                        {.left = base,
                         .right = base + distance,
                         .backwards = arms.backwards(),
                         .flip = arms.text().flip(),
                         .length = std::min(least, longest_pass_filter)},
                        end - begin - skipped, shifts);
  size_t count = 0;
  const auto extend = [&](size_t left) {
    const size_t arm = arms.ahead(left, left + distance);
    if (arm >= least) room[count++] = arms.pair(left, left + distance, arm);
  };
  if (begin == 0) extend(0);
  for (const uint32_t shift : shifts) extend(begin + skipped + shift);
  return count;
}

}  // namespace

uint64_t gapped_pass_memory(uint64_t text_size) {
  const uint64_t side = std::min<uint64_t>(text_size + 2, trials_per_pass_job);
  // The vector of shifts may hold twice what it uses.
  return std::min<uint64_t>(side * side, trials_per_pass_job) * (sizeof(GappedPair) + (2 * sizeof(uint32_t)));
}

void report_ordinary_palindromes(const GappedArms& arms, const Context& context, const GappedReport& report) {
  run_pass_jobs(arms, 2 * arms.size(), context, report,
                [&](size_t begin, size_t end, std::span<GappedPair> room) {
                  size_t count = 0;
                  // Odd centres are bytes, and even ones lie between bytes. No base pairs with itself.
                  const size_t step = arms.text().flip() == 0 ? 1 : 2;
                  for (size_t centre = begin; centre < end; centre += step) {
                    const size_t radius = arms.ahead(centre / 2, (centre + 1) / 2);
                    const size_t start = (centre / 2) - radius;
                    const size_t length = (2 * radius) + (centre % 2);
                    room[count] = {start, start, length};
                    count += length >= arms.min_arm() ? 1U : 0U;
                  }
                  return count;
                });
}

void report_by_passes(const GappedArms& arms, size_t first, size_t end, const Context& context,
                      const GappedReport& report) {
  const size_t size = arms.size();
  // A batch of distances at a time, so that the number of trials cannot overflow.
  const size_t batch = max_content_size / size;
  const auto search = [&](size_t begin, size_t stop, std::span<GappedPair> room) {
    size_t count = 0;
    for (size_t pass = begin / size; pass * size < stop; ++pass) {
      count += pass_at_distance(arms, first + pass, saturating_subtract(begin, pass * size),
                                stop - (pass * size), room.subspan(count));
    }
    return count;
  };
  for (; first < end; first += batch) {
    run_pass_jobs(arms, std::min(batch, end - first) * size, context, report, search);
  }
}

}  // namespace refrain
