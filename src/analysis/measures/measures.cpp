#include "analysis/measures/measures.hpp"

#include <algorithm>

#include "analysis/indexes/indexes.hpp"
#include "pipeline/instantiate.hpp"
#include "refrain/factorizer.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "text/lyndon.hpp"

namespace refrain {
namespace {

class PhraseCounter final : public PhraseSink {
 public:
  void write(std::span<const Phrase> phrases) override { count += phrases.size(); }

  uint64_t count = 0;
};

// Reading through it lets the caller cancel.
class PolledText final : public Source {
 public:
  PolledText(Bytes text, const Context& context) : text_(text), context_(context) {}

  size_t read(MutableBytes out) override {
    context_.poll();
    return text_.read(out);
  }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return text_.size_hint(); }

 private:
  MemorySource text_;
  const Context& context_;
};

uint64_t count_trie_phrases(Bytes text, Scheme scheme, const Context& context) {
  const Phase phase(context, scheme == Scheme::lz78 ? "lz78" : "lzw");
  // A trie's size is known only at the end. So try the fast one first, and the small one if that fails.
  for (const std::string_view trie : {"rolling", "cht"}) {
    try {
      PolledText source(text, context);
      PhraseCounter phrases;
      make_module<Trie>(trie, Kind::trie)->factorize(source, scheme, 0, phrases, context);
      return phrases.count;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::memory_limit) throw;
    }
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
    require_memory(context, reserved, "this analysis");
    build_indexes(text, indexes, IndexMethod::automatic, context.with_memory(context.memory - reserved));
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
