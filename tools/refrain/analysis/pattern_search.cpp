#include "analysis/pattern_search.hpp"

#include "runtime/parallel_sort.hpp"

namespace refrain::cli {
namespace {

// Each is a few milliseconds of work, which hides the cost of scheduling it.
constexpr size_t patterns_per_task = 1024;
constexpr uint64_t occurrences_per_task = 32768;

struct Occurrence {
  size_t line;
  uint64_t position;
};

}  // namespace

LargeArray<uint64_t> count_patterns(const RunLengthIndex& index, const PatternList& patterns,
                                    const Context& context) {
  require_memory(context, patterns.size() * sizeof(uint64_t), "counting these patterns");
  LargeArray<uint64_t> counts(patterns.size());
  parallel_ranges(context, patterns.size(), patterns_per_task, [&](size_t begin, size_t end) {
    for (size_t line = begin; line < end; ++line) counts[line] = index.count(patterns[line]);
  });
  return counts;
}

void locate_patterns(const RunLengthIndex& index, const PatternList& patterns, NumberRows& rows,
                     const Context& context) {
  // The counts say how to divide the work into tasks of bounded size.
  const LargeArray<uint64_t> counts = count_patterns(index, patterns, context);
  const Context rest = context.with_memory(context.memory - counts.span().size_bytes());
  const auto locate_group = [&](size_t first, size_t end, uint64_t total) {
    std::vector<Occurrence> group;
    group.reserve(total);
    for (size_t line = first; line < end; ++line) {
      const auto keep = [&](std::span<const uint64_t> batch) {
        for (const uint64_t position : batch) group.push_back({line, position});
      };
      if (counts[line] > 0) index.locate(patterns[line], keep, rest);
    }
    return group;
  };
  const auto write_group = [&](const std::vector<Occurrence>& group) {
    for (const auto [line, position] : group) rows.add(line, position);
  };
  // The occurrences, and for each up to 16 words in which locate() sorts them.
  constexpr uint64_t task_memory = occurrences_per_task * (sizeof(Occurrence) + (16 * sizeof(uint64_t)));
  OrderedJobs<std::vector<Occurrence>> jobs(rest);
  for (size_t line = 0; line < patterns.size();) {
    if (counts[line] > occurrences_per_task) {
      jobs.drain(write_group);
      const auto write = [&](std::span<const uint64_t> batch) {
        for (const uint64_t position : batch) rows.add(line, position);
      };
      index.locate(patterns[line], write, rest);
      ++line;
      continue;
    }
    const size_t first = line;
    const size_t limit = std::min(patterns.size(), first + patterns_per_task);
    uint64_t total = 0;
    for (; line < limit && total + counts[line] <= occurrences_per_task; ++line) total += counts[line];
    jobs.make_room(task_memory, write_group);
    jobs.submit(task_memory, [&, first, end = line, total] { return locate_group(first, end, total); });
  }
  jobs.drain(write_group);
}

}  // namespace refrain::cli
