#include "text/induced_sorting.hpp"

#include <memory>

#include "text/induced_sorting/level.hpp"

namespace refrain {
namespace {

template <TextIndex Index, typename Observer>
bool sort_bytes(Bytes text, std::span<Index> suffixes, Observer observe, const Context& context) {
  if (text.empty()) return true;
  constexpr size_t alphabet = 256;
  const size_t size = std::clamp<size_t>(text.size(), 2 * alphabet, 512 * KiB / sizeof(Index));
  const auto spare = std::make_unique_for_overwrite<Index[]>(size);
  return induced::Level<uint8_t, Index>(text, alphabet, suffixes.first(text.size()), {spare.get(), size},
                                        context)
      .sort(observe);
}

template <TextIndex Index>
void sort_integers(std::span<const Index> symbols, size_t alphabet, std::span<Index> order) {
  // A reduced text is at most half as long, so its buckets always fit here.
  LargeArray<Index> spare(std::max(2 * alphabet, symbols.size() / 2));
  if (!induced::Level<Index, Index>(symbols, alphabet, order, spare.span(), {}).sort()) {
    throw Error(ErrorCode::misuse, "the buckets for sorting suffixes have no room");
  }
}

}  // namespace

bool try_induced_sorting(Bytes text, std::span<uint32_t> suffixes, const Context& context) {
  return sort_bytes(text, suffixes, induced::NoObserver{}, context);
}

bool try_induced_sorting(Bytes text, std::span<uint64_t> suffixes, const Context& context) {
  return sort_bytes(text, suffixes, induced::NoObserver{}, context);
}

bool try_induced_sorting(Bytes text, std::span<uint32_t> suffixes, const LastColumn& column,
                         const Context& context) {
  return sort_bytes(
      text, suffixes,
      [column](size_t rank, size_t position, uint8_t before) { column.set(rank, position, before); },
      context);
}

void sort_integer_suffixes(std::span<const uint32_t> symbols, uint32_t alphabet, std::span<uint32_t> order) {
  if (symbols.empty()) return;
  if (symbols.size() <= max_narrow_text_size) return sort_integers(symbols, alphabet, order);
  // Sorting needs the top bit of each entry.
  LargeArray<uint64_t> wide_symbols(symbols.size());
  LargeArray<uint64_t> wide_order(symbols.size());
  std::ranges::copy(symbols, wide_symbols.begin());
  sort_integers<uint64_t>(wide_symbols.span(), alphabet, wide_order.span());
  std::ranges::transform(wide_order, order.begin(),
                         [](uint64_t suffix) { return static_cast<uint32_t>(suffix); });
}

}  // namespace refrain
