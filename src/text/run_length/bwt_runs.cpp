#include "text/run_length/bwt_runs.hpp"

#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "simd/compare.hpp"
#include "text/run_length/periodic_rows.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

constexpr size_t suffixes_per_job = 32768;
constexpr uint64_t job_memory = 2 * suffixes_per_job * sizeof(BwtRun);
constexpr size_t most_jobs = 8;

// Turns contexts, in sorted order, into the rows of their occurrences.
class RowWriter {
 public:
  explicit RowWriter(const Segments& segments)
      : segments_(segments), all_(segments.all()), text_(segments.text()), periodic_(text_) {}

  void add(std::span<const SegmentSuffix> contexts) {
    for (const auto [segment, length] : contexts) {
      __builtin_prefetch(&text_[saturating_subtract(all_[segment].least_end - length, 1)]);
    }
    for (const SegmentSuffix context : contexts) {
      if (context.length >= 3 * segments_.tau()) {
        add_seeds(context);
      } else {
        periodic_.flush(runs_);
        add_rows(context);
      }
    }
  }

  std::vector<BwtRun> finish() && {
    periodic_.flush(runs_);
    return std::move(runs_);
  }

 private:
  void add_rows(SegmentSuffix context) {
    const Segment* least = &all_[context.segment];
    const Segment* greatest = least;
    const BwtSymbol symbol = symbol_before(text_, least->least_end - context.length);
    uint64_t count = least->count;
    size_t last = context.segment;
    while (all_[last].shared_with_next > context.length) {
      const Segment& next = all_[++last];
      count += next.count;
      if (next.least_rank < least->least_rank) least = &next;
      if (next.greatest_rank > greatest->greatest_rank) greatest = &next;
    }
    if (all_[last].shared_with_next < context.length) {
      append_rows(
          runs_, {count, least->least_end - context.length, greatest->greatest_end - context.length, symbol});
      return;
    }
    // Some occurrences have another byte before them.
    for (const SegmentOccurrence& occurrence : occurrences_of(context)) {
      append_rows(runs_, BwtRun::of_row(text_, occurrence.end - context.length));
    }
  }

  void add_seeds(SegmentSuffix context) {
    const Segment& segment = all_[context.segment];
    if (!periodic_.continues(text_.subspan(segment.end - context.length, (3 * segments_.tau()) - 1))) {
      periodic_.flush(runs_);
    }
    for (const SegmentOccurrence& occurrence : occurrences_of(context)) {
      periodic_.add_seed(occurrence.begin, occurrence.end - context.length, occurrence.end - 1,
                         segment.period);
    }
  }

  std::span<const SegmentOccurrence> occurrences_of(SegmentSuffix context) {
    size_t last = context.segment;
    while (all_[last].shared_with_next >= context.length) ++last;
    segments_.list_occurrences(context.segment, last, occurrences_);
    return occurrences_;
  }

  const Segments& segments_;
  std::span<const Segment> all_;
  Bytes text_;
  PeriodicRows periodic_;
  std::vector<SegmentOccurrence> occurrences_;
  std::vector<BwtRun> runs_;
};

template <TextIndex Index>
std::vector<BwtRun> rows_of(const ContextDictionary& dictionary, std::span<const Index> suffixes) {
  constexpr size_t step = 128;
  RowWriter writer(dictionary.segments());
  std::vector<uint64_t> positions;
  std::vector<SegmentSuffix> contexts;
  for (size_t begin = 0; begin < suffixes.size(); begin += step) {
    const auto part = suffixes.subspan(begin, std::min(step, suffixes.size() - begin));
    positions.assign(part.begin(), part.end());
    dictionary.find_contexts(positions, contexts);
    writer.add(contexts);
  }
  return std::move(writer).finish();
}

// The seeds of one periodic prefix must go to one job, and they share 3 tau - 1 bytes.
template <TextIndex Index>
std::vector<size_t> job_ends(Bytes words, std::span<const Index> suffixes, uint64_t tau) {
  const auto may_share_seeds = [&](size_t rank) {
    const Bytes suffix = words.subspan(suffixes[rank]);
    const size_t prefix = (3 * tau) - 1;
    return suffix.size() >= prefix &&
           simd::common_prefix(suffix.first(prefix), words.subspan(suffixes[rank - 1])) == prefix;
  };
  std::vector<size_t> ends;
  for (size_t end = 0; end < suffixes.size(); ends.push_back(end)) {
    end = std::min(end + std::min(suffixes_per_job, 128 * tau), suffixes.size());
    while (end < suffixes.size() && may_share_seeds(end)) ++end;
  }
  return ends;
}

template <TextIndex Index>
void stream_rows(ContextDictionary& dictionary, const Context& context, Batcher<BwtRun>& runs) {
  LargeArray<Index> suffixes;
  std::vector<size_t> ends;
  {
    const Phase phase(context, "sorting contexts");
    const LargeArray<uint8_t> words = dictionary.spell();
    suffixes = suffix_array<Index>(words.span());
    ends = job_ends<Index>(words.span(), suffixes.span(), dictionary.segments().tau());
  }
  const Phase phase(context, "BWT runs");
  dictionary.mark_contexts();
  const auto join = [&](const std::vector<BwtRun>& rows) {
    context.poll();
    for (const BwtRun& run : rows) append_rows(runs, run);
  };
  OrderedJobs<std::vector<BwtRun>> jobs(context.with_memory(most_jobs * job_memory));
  size_t begin = 0;
  for (const size_t end : ends) {
    jobs.make_room(job_memory, join);
    jobs.submit(job_memory, [&dictionary, part = suffixes.span().subspan(begin, end - begin)] {
      return rows_of<Index>(dictionary, part);
    });
    begin = end;
  }
  jobs.drain(join);
}

}  // namespace

uint64_t BwtRunFinder::memory() const {
  const uint64_t size = dictionary_.size();
  // The dictionary's bytes are gone when the jobs start.
  const uint64_t jobs = std::min(most_jobs * job_memory, text_size() * sizeof(BwtRun));
  return segments_.memory() + dictionary_.memory() + (size * text_index_bytes(size)) +
         std::max(size + suffix_sort_overhead, dictionary_.marks_memory() + jobs) + huge_page_slack(4, size);
}

void BwtRunFinder::stream(const Context& context, const BatchUse<BwtRun>& use) {
  require_memory(context, memory(), "the run-length BWT of this text");
  Batcher<BwtRun> runs(use);
  runs.add(BwtRun::of_row(segments_.text(), text_size()));
  with_text_index(dictionary_.size(),
                  [&]<typename Index>(Index) { stream_rows<Index>(dictionary_, context, runs); });
  runs.flush();
}

}  // namespace refrain
