#include "analysis/sparse_sorting/sparse_sort.hpp"

#include <atomic>
#include <optional>

#include "analysis/sparse_sorting/online.hpp"
#include "text/common_extension.hpp"
#include "text/keyed_sort.hpp"
#include "text/lce_index.hpp"
#include "text/memory.hpp"

namespace refrain {
namespace {

// The lengths are made after the sort has freed its keys.
constexpr uint64_t sparse_bytes_per_position = sizeof(uint64_t) + keyed_sort_bytes_per_item;
// The index then takes only about n / 60 bytes, while the cost of a query keeps growing with tau.
constexpr uint64_t largest_sparse_tau = 4096;
// With more than one position in this many bytes, building the index adds little to the time of sorting.
constexpr uint64_t text_per_direct_position = 1024;
// Enough to hide the cost of scheduling a task.
constexpr size_t positions_per_task = 8192;

template <typename Lce>
LargeArray<uint64_t> lcps_of_sorted(std::span<const uint64_t> positions, const Lce& lce,
                                    const Context& context) {
  LargeArray<uint64_t> lcps(positions.size());
  parallel_ranges(context, positions.size(), positions_per_task, [&](size_t begin, size_t end) {
    for (size_t i = std::max<size_t>(begin, 1); i < end; ++i) lcps[i] = lce(positions[i - 1], positions[i]);
  });
  return lcps;
}

// Gives up once it has compared twice the size of the text, a fraction of what an index costs.
std::optional<LargeArray<uint64_t>> sort_without_index(Bytes text, std::span<uint64_t> positions,
                                                       const Context& context) {
  struct OverBudget : std::exception {};
  const Phase phase(context, "direct sort");
  std::atomic<uint64_t> compared = 0;
  const auto lce = [&](uint64_t a, uint64_t b) {
    const uint64_t length = common_extension(text, a, b);
    // Only long matches count against the budget, because an index would also compare short ones byte by
    // byte.
    if (length > Sampling().tau && compared.fetch_add(length) + length > 2 * text.size()) throw OverBudget();
    return length;
  };
  const auto less = [&](uint64_t a, uint64_t b) {
    const uint64_t length = lce(a, b);
    return std::max(a, b) + length == text.size() ? a > b : text[a + length] < text[b + length];
  };
  try {
    keyed_sort(
        positions, [&](uint64_t position) { return leading_key(text.subspan(position)); }, less, context);
    return lcps_of_sorted(positions, lce, context);
  } catch (const OverBudget&) {
    return std::nullopt;
  }
}

// The densest index that fits beside `reserved` bytes. Null if there is none.
std::unique_ptr<LceIndex> fitting_lce_index(Bytes text, uint64_t reserved, const Context& context) {
  const Context rest = without(context, reserved);
  for (uint64_t tau = Sampling().tau; tau <= largest_sparse_tau; tau *= 2) {
    if (LceIndex::memory(text.size(), tau) > rest.memory) continue;
    // Some periods give more samples than expected.
    auto index = if_it_fits([&] { return std::make_unique<LceIndex>(text, Sampling{.tau = tau}, rest); });
    if (index) return index;
  }
  return nullptr;
}

LargeArray<uint64_t> sort_by_insertion(MutableBytes text, std::span<uint64_t> positions,
                                       const Context& context) {
  const Phase phase(context, "online sort");
  const uint64_t arrays = 2 * positions.size_bytes();
  require_memory(context, arrays + OnlineSuffixSorter::memory(text.size(), positions.size()),
                 "sorting these suffixes");
  OnlineSuffixSorter sorter(text, positions.size(), {}, without(context, arrays));
  for (const uint64_t position : positions) sorter.insert(position);
  LargeArray<uint64_t> lcps(positions.size());
  sorter.list(positions, lcps.span());
  return lcps;
}

}  // namespace

LargeArray<uint64_t> sort_sparse_suffixes(MutableBytes text, std::span<uint64_t> positions, LceMethod method,
                                          const Context& context) {
  if (positions.size() < 2) return LargeArray<uint64_t>(positions.size());
  if (method == LceMethod::hsp) return sort_by_insertion(text, positions, context);

  const uint64_t arrays = positions.size() * sparse_bytes_per_position;
  if (method == LceMethod::automatic && positions.size() <= text.size() / text_per_direct_position &&
      arrays <= context.memory) {
    if (auto lcps = sort_without_index(text, positions, context)) return std::move(*lcps);
  }
  if (const auto index = fitting_lce_index(text, arrays, context)) {
    const Phase phase(context, "indexed sort");
    index->sort_suffixes(positions, context);
    return lcps_of_sorted(positions, [&](uint64_t a, uint64_t b) { return index->lce(a, b); }, context);
  }
  const uint64_t with_index = arrays + LceIndex::memory(text.size(), largest_sparse_tau);
  const uint64_t with_trees =
      (2 * positions.size_bytes()) + OnlineSuffixSorter::memory(text.size(), positions.size());
  if (method == LceMethod::sss || with_trees > std::max(with_index, context.memory)) {
    require_memory(context, with_index, "sorting these suffixes");
    throw Error(ErrorCode::memory_limit, "the LCE index of this text does not fit in memory; raise --memory");
  }
  return sort_by_insertion(text, positions, context);
}

}  // namespace refrain
