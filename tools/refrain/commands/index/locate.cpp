#include "analysis/lists.hpp"
#include "analysis/text_command.hpp"
#include "reports/messages.hpp"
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

LargeArray<uint64_t> count_patterns(const RunLengthIndex& index, const PatternList& patterns,
                                    const Context& context) {
  require_memory(context, patterns.size() * sizeof(uint64_t), "counting these patterns");
  LargeArray<uint64_t> counts(patterns.size());
  parallel_ranges(context, patterns.size(), patterns_per_task, [&](size_t begin, size_t end) {
    for (size_t line = begin; line < end; ++line) counts[line] = index.count(patterns[line]);
  });
  return counts;
}

// Adds a row for each occurrence, in order: the number of the pattern, and the position.
void locate_patterns(const RunLengthIndex& index, const PatternList& patterns, Rows& rows,
                     const Context& context) {
  // The counts say how to divide the work into tasks of bounded size.
  const LargeArray<uint64_t> counts = count_patterns(index, patterns, context);
  const Context rest = without(context, counts.span().size_bytes());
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

struct LocateQuery {
  std::string index_path, pattern, pattern_path, list_path;
  bool count = false;
};

void choose_inputs(const LocateQuery& query, TextRequest& request) {
  if (!query.index_path.empty() && request.path) throw_usage("give either --index or a file, not both");
  if (request.path && request.path->ends_with(".rfi")) {
    warn(*request.path + " is searched as a text; to search the text that it indexes, use --index");
  }
  if (!query.index_path.empty()) request.path = query.index_path;
  if (!query.pattern_path.empty()) request.others.push_back({query.pattern_path, "the pattern file"});
  if (!query.list_path.empty()) request.others.push_back({query.list_path, "the list of patterns"});
  if (request.others.size() != (query.pattern.empty() ? 1 : 0)) {
    throw_usage("give either --pattern or --pattern-file or --patterns");
  }
  if (query.count && request.format != "text")
    throw_usage("--count and --format binary cannot be used together");
}

void write_occurrences(const LocateQuery& query, TextRun& run) {
  // The patterns are read first, so that a mistake in them does not wait for the index.
  std::optional<PatternList> list;
  Buffer stored;
  if (!query.list_path.empty()) {
    list.emplace(run.others.front().source(), run.others.front().name(), run.context);
  } else if (!query.pattern_path.empty()) {
    stored = read_whole(run.others.front().source(),
                        [&](uint64_t size) { require_memory(run.context, size, "the pattern"); });
    if (stored.empty()) throw_usage("the pattern file is empty");
  }
  run.context = without(run.context, list ? list->memory() : stored.size());
  const RunLengthIndex index = query.index_path.empty() ? RunLengthIndex::build(run.hold_text(), run.context)
                                                        : RunLengthIndex::load(run.in, run.context);

  const Phase phase(run.context, "search");
  const Context rest = without(run.context, index.memory());
  const Bytes pattern = query.pattern.empty() ? stored.bytes() : bytes_of(query.pattern);
  if (list && query.count) {
    run.rows.column()(count_patterns(index, *list, rest).span());
  } else if (list) {
    locate_patterns(index, *list, run.rows, rest);
  } else if (query.count) {
    run.rows.add(index.count(pattern));
  } else {
    index.locate(pattern, run.rows.column(), rest);
  }
}

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_locate) {
  using namespace refrain::cli;
  const auto query = std::make_shared<LocateQuery>();
  return make_command(
      {.summary = "Find patterns in a file, or in its saved index",
       .options = {text_option("--index", "INDEX", "search what `index save` wrote, in place of FILE",
                               query->index_path),
                   text_option("--pattern", "P", "the bytes to find, exactly as given", query->pattern),
                   text_option("--pattern-file", "FILE", "find all bytes of FILE, a last newline included",
                               query->pattern_path),
                   text_option("--patterns", "LIST", "find each line of LIST; - is standard input",
                               query->list_path),
                   flag_option("--count", "print only the number of occurrences of each pattern",
                               query->count)},
       .formats = {"text", "binary"},
       .details =
           "A line for each occurrence, overlapping ones too: its position, from 0 and in rising order. "
           "With --patterns, the number of the pattern's line, from 0, and a tab come first. "
           "Binary is a little-endian 64-bit word for each number.\n"
           "Example: refrain index locate --index FILE.rfi --patterns LIST",
       .prepare = [query](TextRequest& request) { choose_inputs(*query, request); },
       .write = [query](TextRun& run) { write_occurrences(*query, run); }});
}
