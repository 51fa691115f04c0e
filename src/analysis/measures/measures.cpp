#include "analysis/measures/measures.hpp"

#include <algorithm>
#include <deque>
#include <vector>

#include "analysis/indexes/indexes.hpp"
#include "io/adapters.hpp"
#include "io/bytes.hpp"
#include "pipeline/instantiate.hpp"
#include "refrain/factorizer.hpp"
#include "refrain/measures.hpp"
#include "runtime/parallel.hpp"
#include "text/lyndon.hpp"
#include "text/memory.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

// The longest substring that occurs at least K times, overlaps allowed: the largest minimum of K - 1
// consecutive LCP values (Kempa, 9.2). The paper looks only near the ends of BWT runs, for constant K.
// This reads all rows, in O(n) time and O(K) words for any K.
class LongestRepeat {
 public:
  /// `times` is at least 2.
  explicit LongestRepeat(uint64_t times) : times_(times) {}

  // Two queues, and a vector that may be half empty, each of up to `times` entries.
  static uint64_t memory(uint64_t times) { return 4 * times * (sizeof(Entry) + 1); }

  /// The suffixes come in sorted order.
  void add(std::span<const SortedSuffix> suffixes) {
    for (const SortedSuffix& suffix : suffixes) {
      if (suffix.shared == 0 || suffix.shared < best_.length) {
        streak_.clear();
        entered_ = 0;
      }
      if (streak_.size() + 1 < times_) {
        streak_.push_back(suffix);
        continue;
      }
      if (entered_ == 0) {
        lengths_.clear();
        positions_.clear();
        for (const SortedSuffix& earlier : streak_) enter_window(earlier);
      }
      enter_window(suffix);
      const Repeat found{.length = lengths_.front().value, .position = positions_.front().value};
      if (found.length > best_.length || (found.length == best_.length && found.position < best_.position))
        best_ = found;
    }
  }

  [[nodiscard]] Repeat result() const { return best_; }

 private:
  struct Entry {
    uint64_t row, value;
  };
  /// The values of a window that are below all later ones, so that the first is the least.
  using Minima = std::deque<Entry>;

  static void slide(Minima& minima, Entry entry, uint64_t width) {
    while (!minima.empty() && minima.back().value >= entry.value) minima.pop_back();
    minima.push_back(entry);
    if (minima.front().row + width <= entry.row) minima.pop_front();
  }

  void enter_window(SortedSuffix suffix) {
    slide(lengths_, {.row = entered_, .value = suffix.shared}, times_ - 1);
    slide(positions_, {.row = entered_, .value = suffix.position}, times_);
    ++entered_;
  }

  uint64_t times_;
  Repeat best_;
  /// A streak is a range of rows that all share at least as many bytes as the best repeat so far. This holds
  /// the first rows of the current one. Most streaks end before they fill a window, and never touch the
  /// queues.
  std::vector<SortedSuffix> streak_;
  /// How many rows of the streak have entered the window.
  uint64_t entered_ = 0;

  Minima lengths_, positions_;
};

uint64_t count_trie_phrases(Bytes text, Scheme scheme, const Context& context) {
  const Phase phase(context, scheme == Scheme::lz78 ? "lz78" : "lzw");
  // A trie's size is known only at the end. So try the fast one first, and the small one if that fails.
  for (const std::string_view trie : {"rolling", "cht"}) {
    const auto count = if_it_fits([&] {
      MemorySource in(text);
      const auto read = [&](MutableBytes out) {
        context.poll();
        return in.read(out);
      };
      FunctionSource source(read, text.size());
      uint64_t found = 0;
      FunctionPhraseSink phrases([&](std::span<const Phrase> batch) { found += batch.size(); });
      make_module<Trie>(trie, Kind::trie)->factorize(source, scheme, 0, phrases, context);
      return std::optional(found);
    });
    if (count) return *count;
  }
  throw Error(ErrorCode::memory_limit,
              "the trie of this text does not fit; raise --memory, or leave out lz78 and lzw with --only");
}

uint64_t alphabet_size_of(Bytes text) {
  std::array<bool, 256> seen{};
  for (const uint8_t byte : text) seen[byte] = true;
  return static_cast<uint64_t>(std::ranges::count(seen, true));
}

void measure_by_scanning(Bytes text, const std::set<Measure>& wanted, const Context& context,
                         Measures& result) {
  if (wanted.contains(Measure::sigma)) result.sigma = alphabet_size_of(text);
  if (wanted.contains(Measure::entropy)) result.entropy = empirical_entropies(text, context);
  if (wanted.contains(Measure::lyndon_factors)) {
    const Phase phase(context, "Lyndon factors");
    for_each_lyndon_factor(
        text, [&](size_t /*start*/, size_t /*length*/, size_t times) { result.lyndon_factors += times; });
  }
}

void measure_by_sorting(Bytes text, const MeasureRequest& request, const Context& context, Measures& result) {
  const auto wants = [&](Measure measure) { return request.measures.contains(measure); };
  IndexRequest indexes;
  uint64_t reserved = 0;
  if (wants(Measure::bwt_runs))
    indexes.runs = [&](std::span<const BwtRun> runs) { result.bwt_runs += runs.size(); };

  uint64_t phrase_start = 0;
  if (wants(Measure::lz77)) {
    indexes.lpf = [&](std::span<const Slope> slopes) {
      for (const Slope& slope : slopes) {
        for (; phrase_start < slope.stop; ++result.lz77)
          phrase_start = std::max(slope.reach, phrase_start + 1);
      }
    };
  }

  LcpSummary lcp;
  if (std::ranges::any_of(
          std::array{Measure::delta, Measure::max_lcp, Measure::mean_lcp, Measure::distinct_substrings},
          wants)) {
    indexes.plcp = [&](std::span<const Slope> slopes) { lcp.add(slopes); };
    reserved += LcpSummary::memory(text.size());
  }

  const uint64_t times = request.repeat_times.value_or(unlimited);
  LongestRepeat repeat(times);
  if (times > 1 && times <= text.size()) {
    indexes.suffixes = [&](std::span<const SortedSuffix> suffixes) { repeat.add(suffixes); };
    indexes.with_lcp = true;
    reserved += LongestRepeat::memory(times);
  }

  if (indexes.runs || indexes.lpf || indexes.plcp || indexes.suffixes) {
    build_indexes(text, indexes, SuffixMethod::automatic, reserve_memory(context, reserved, "this analysis"));
  }
  result.delta = lcp.delta();
  result.max_lcp = lcp.max();
  result.mean_lcp = lcp.mean();
  result.distinct_substrings = lcp.distinct_substrings();
  result.longest_repeat = times == 1 ? Repeat{.length = text.size()} : repeat.result();
}

}  // namespace

Measures measure_text(Bytes text, const MeasureRequest& request, const Context& context) {
  Measures result;
  result.n = text.size();
  const auto measure_part = [&](size_t part, const Context& share) {
    const auto wants = [&](Measure measure) { return request.measures.contains(measure); };
    if (part == 0) measure_by_sorting(text, request, share, result);
    if (part == 1) measure_by_scanning(text, request.measures, share, result);
    if (part == 1 && wants(Measure::lz78)) result.lz78 = count_trie_phrases(text, Scheme::lz78, share);
    if (part == 2 && wants(Measure::lzw)) result.lzw = count_trie_phrases(text, Scheme::lzw, share);
  };
  constexpr size_t parts = 3;
  // Each part runs mostly on one thread. The parts run concurrently if half of the memory is enough for the
  // suffix array and PLCP, with 64 MiB to spare for their fixed costs.
  const uint64_t ample = (2 * text_index_bytes(text.size()) * text.size()) + LcpSummary::memory(text.size()) +
                         LongestRepeat::memory(std::min(request.repeat_times.value_or(0), text.size())) +
                         (64 * MiB);
  if (context.threads > 1 && context.memory / 2 >= ample) {
    parallel_for(context, parts, [&](size_t part) {
      measure_part(part, context.with_memory(context.memory / (part == 0 ? 2 : 4)));
    });
  } else {
    for (size_t part = 0; part < parts; ++part) measure_part(part, context);
  }
  return result;
}

}  // namespace refrain
