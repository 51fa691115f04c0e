#include "text/run_length/bwt_runs.hpp"

#include "runtime/parallel.hpp"
#include "simd/compare.hpp"
#include "text/memory.hpp"
#include "text/run_length/row_writer.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

// A job is long enough to hide the cost of scheduling it, and the results of all jobs take at most 16 MiB.
constexpr size_t suffixes_per_job = 32768;
constexpr uint64_t job_memory = 2 * suffixes_per_job * sizeof(BwtRun);
constexpr size_t most_jobs = 8;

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

// Null if the samples do not fit. Some periods give several times as many as are expected.
std::unique_ptr<BwtRunFinder> try_parsing(Bytes text, uint64_t tau, const Context& context) {
  return if_it_fits([&] { return std::make_unique<BwtRunFinder>(text, Sampling{.tau = tau}, context); });
}

}  // namespace

std::unique_ptr<BwtRunFinder> BwtRunFinder::tuned_to(Bytes text, const Context& context) {
  // The largest value that the parameter tau allows. The samples then take only about n / 60 bytes.
  constexpr uint64_t greatest_tau = 4096;
  for (uint64_t tau = usual_tau; tau <= greatest_tau; tau *= 2) {
    auto finder = try_parsing(text, tau, context);
    if (!finder) continue;
    const bool fits = finder->memory() <= context.memory;
    // A larger tau saves samples and nothing else.
    const bool may_fit = finder->memory() - finder->segments_.memory() <= context.memory;
    if (const uint64_t shorter = finder->cheapest_tau(context.memory); tau == usual_tau && shorter < tau) {
      finder.reset();
      finder = try_parsing(text, shorter, context);
      if (finder && (finder->memory() <= context.memory || !may_fit)) return finder;
      finder.reset();
      finder = std::make_unique<BwtRunFinder>(text, Sampling{.tau = tau}, context);
    }
    if (fits || !may_fit || tau == greatest_tau) return finder;
  }
  require_memory(context, Segments::least_memory(text.size(), greatest_tau), "the run-length BWT");
  throw Error(ErrorCode::memory_limit, "the run-length BWT of this text does not fit; raise --memory");
}

// Each isolated edit adds about 4 tau bytes to the dictionary. Where there are many such edits, as between
// genomes, a smaller tau saves more in the dictionary than it costs in samples. The estimate counts half of
// the samples' peak, because that much is still held while the dictionary is sorted.
uint64_t BwtRunFinder::cheapest_tau(uint64_t memory_limit) const {
  // At this tau, the samples already take about twice the size of the text.
  constexpr uint64_t least_tau = 32;
  const uint64_t tau = segments_.tau();
  const auto samples = [&](uint64_t shorter) { return Segments::least_memory(text_size(), shorter); };
  const auto estimate = [&](uint64_t shorter) {
    const uint64_t size =
        saturating_subtract(dictionary_size(), 4 * (tau - shorter) * dictionary_.stretches());
    return std::max(samples(shorter), (samples(shorter) / 2) + (size * (1 + text_index_bytes(size))));
  };
  uint64_t best = tau;
  while (best > least_tau && estimate(best / 2) < estimate(best) && samples(best / 2) <= memory_limit)
    best /= 2;
  // Parsing the text again is worth it only if that saves at least a quarter of the memory.
  return 4 * estimate(best) > 3 * estimate(tau) ? tau : best;
}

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
