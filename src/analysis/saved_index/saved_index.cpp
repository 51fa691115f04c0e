#include "analysis/saved_index/saved_index.hpp"

#include "analysis/indexes/indexes.hpp"
#include "text/memory.hpp"
#include "text/packed_arrays.hpp"
#include "text/poll_intervals.hpp"

namespace refrain {
namespace {

// If memory suffices even for a run in every row, any method may find the runs. Otherwise only the one that
// works in compressed space will do, since it can tell how much room it leaves for them.
template <TextIndex Index>
LargeArray<SampledRun<Index>> runs_of(Bytes text, LaterMemory later, const Context& context) {
  const uint64_t most_for_runs = (text.size() + 1) * sizeof(SampledRun<Index>);
  if (!text.empty() && most_for_runs + suffix_array_index_memory(text.size(), {}) > context.memory) {
    return collect_runs<Index>(BwtRunFinder::tuned_to(text, context), later, context);
  }
  LargeArray<SampledRun<Index>> runs;
  build_indexes(text, {.runs = [&](std::span<const BwtRun> batch) { append_runs(runs, batch); }},
                SuffixMethod::automatic, without(context, most_for_runs));
  require_memory(context, later.fixed + (runs.size() * (sizeof(SampledRun<Index>) + later.per_run)),
                 "the run-length BWT of this text");
  return runs;
}

}  // namespace

void throw_damaged_index(const std::string& cause) {
  throw Error(ErrorCode::corrupt, "damaged index: " + cause);
}

template <TextIndex Index>
SavedIndex<Index>::SavedIndex(LargeArray<BwtSymbol> symbols, LargeArray<PhiShift<Index>> shifts,
                              SuffixArray suffixes)
    : symbols_(std::move(symbols)),
      shifts_(std::move(shifts)),
      suffixes_(std::move(suffixes)),
      bwt_(symbols_.size(), [this](size_t piece) {
        return std::pair<Index, BwtSymbol>(anchors()[piece].row + 1, symbols_[piece]);
      }) {}

template <TextIndex Index>
uint64_t SavedIndex<Index>::memory(uint64_t pieces, uint64_t runs) {
  constexpr uint64_t per_piece =
      sizeof(BwtSymbol) + sizeof(RowAnchor<Index>) + RunLengthBwt<Index>::bytes_per_run;
  // The directory of the shifts has up to two entries for each.
  constexpr uint64_t per_run = sizeof(PhiShift<Index>) + (2 * sizeof(Index));
  return (pieces * per_piece) + (runs * per_run) + huge_page_slack(6, pieces);
}

template <TextIndex Index>
SavedIndex<Index> SavedIndex<Index>::build(Bytes text, const Context& context) {
  // The runs are freed before the BWT is indexed, which takes no more than they do. Cutting long runs adds up
  // to an eighth to the pieces, and two indices cover that.
  constexpr uint64_t beside_each_run =
      sizeof(BwtSymbol) + sizeof(PhiShift<Index>) + SuffixArray::bytes_per_run + (2 * sizeof(Index));
  auto runs = runs_of<Index>(text, {.per_run = beside_each_run}, context);
  auto shifts = [&] {
    const Phase phase(context, "intervals of Phi");
    return phi_shifts<PhiShift<Index>, Index>(runs.span(), context);
  }();
  SuffixArray suffixes(runs.span(), shifts.span(), context, unlimited);
  LargeArray<BwtSymbol> symbols(suffixes.anchors().size());
  for (size_t piece = 0, run = 0; piece < symbols.size(); ++piece) {
    symbols[piece] = runs[run].symbol;
    if (suffixes.anchors()[piece].row + 1 == runs[run].end_row) ++run;
  }
  runs = {};
  return {std::move(symbols), std::move(shifts), std::move(suffixes)};
}

template <TextIndex Index>
uint64_t SavedIndex<Index>::position_of(uint64_t row) const {
  uint64_t found = 0;
  suffixes_.for_each({.begin = row, .end = row + 1}, std::nullopt,
                     [&](uint64_t /*row*/, uint64_t position, const auto& /*shift*/) { found = position; });
  return found;
}

template <TextIndex Index>
void SavedIndex<Index>::locate(const MatchedRows& match, const Context& context,
                               const BatchUse<uint64_t>& use) const {
  const RowRange rows = match.rows;
  if (rows.size() == 0) return;
  const uint64_t at_run_end = anchors()[suffixes_.anchor_from(match.run_end)].position;
  if (at_run_end < match.steps) throw_damaged_index("its suffixes do not fit its BWT");
  const auto for_each_position = [&](const auto& visit) {
    suffixes_.for_each(rows, at_run_end - match.steps,
                       [&](uint64_t row, uint64_t position, const auto& /*shift*/) {
                         if ((row + 1) % quick_steps_per_poll == 0) context.poll();
                         visit(row - rows.begin, position);
                       });
  };
  // Many positions are sorted through a bit vector. Sorting one by comparison takes as long as clearing and
  // scanning about this many words.
  constexpr uint64_t words_per_sorted_position = 16;
  const uint64_t words = divide_up(bwt_.rows(), 64);
  const uint64_t room = context.memory / sizeof(uint64_t);
  require_memory(context, std::min(words, rows.size()) * sizeof(uint64_t), "listing these occurrences");
  if (words <= room && words / words_per_sorted_position < rows.size()) {
    PackedBits found(bwt_.rows() - 1);
    for_each_position([&](size_t /*i*/, uint64_t position) { found.set(position); });
    Batcher<uint64_t> positions(use);
    found.for_each_set([&](uint64_t position) { positions.add(position); });
    positions.flush();
  } else {
    std::vector<uint64_t> found(rows.size());
    for_each_position([&](size_t i, uint64_t position) { found[i] = position; });
    std::ranges::sort(found);
    use(found);
  }
}

template class SavedIndex<uint32_t>;
template class SavedIndex<uint64_t>;

}  // namespace refrain
