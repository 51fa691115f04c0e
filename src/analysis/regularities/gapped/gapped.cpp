#include "analysis/regularities/gapped/gapped.hpp"

#include "analysis/regularities/gapped/bands.hpp"
#include "analysis/regularities/gapped/bases.hpp"
#include "analysis/regularities/gapped/passes.hpp"
#include "runtime/resources.hpp"

namespace refrain {
namespace {

void report_gapped_bands(const GappedArms& arms, size_t first, bool ordered, const Context& context,
                         const GappedReport& report) {
  // A band this narrow that still overflows has a pair every few positions, so passes waste little.
  constexpr size_t narrowest = 4;
  // Bands are sized to leave a margin in the store, because a band that overflows must be searched again.
  constexpr double wanted_load = 0.8;
  const uint64_t pass_memory = gapped_pass_memory(arms.size());
  GappedBands bands(arms, ordered, context.with_memory(context.memory - pass_memory));
  size_t widest = arms.size();
  while (arms.has_room(first)) {
    const size_t end = std::min(bands.natural_end(first), first + widest);
    if (const double load = bands.report(first, end, report); load <= 1) {
      // The next band is likely to be about as dense.
      const double fitting = static_cast<double>(end - first) * wanted_load / std::max(load, wanted_load / 4);
      widest = std::max(narrowest, static_cast<size_t>(fitting));
      first = end;
    } else if (end - first > narrowest) {
      widest = std::max(narrowest, (end - first) / 4);
    } else {
      report_by_passes(arms, first, end, context.with_memory(pass_memory), report);
      first = end;
    }
  }
}

void report_gapped_pairs(Bytes text, uint8_t flip, const GappedQuery& query, const Context& context,
                         const GappedReport& report) {
  if (text.empty()) return;
  const MirroredText mirrored(text, flip, context);
  const GappedArms arms(mirrored, query);
  const Context rest = context.with_memory(context.memory - MirroredText::memory(text.size()));
  // A palindrome with no gap extends inwards until it is an ordinary one. So does one with a gap of one
  // byte, unless that is a base, which does not pair with itself.
  size_t first = query.kind == GappedKind::palindrome ? 2 : 1;
  if (arms.backwards()) {
    const Phase phase(context, "ordinary palindromes");
    report_ordinary_palindromes(arms, rest, report);
  }
  if (arms.min_arm() < GappedBands::shortest_arm) {
    const Phase phase(context, "short arms");
    const size_t end = std::min(arms.reach(GappedBands::shortest_arm - 1) + 1, text.size());
    report_by_passes(arms, first, end, rest, report);
    first = std::max(first, end);
  }
  const Phase phase(context, "long arms");
  report_gapped_bands(arms, first, query.ordered, rest, report);
}

uint64_t gapped_search_memory(GappedKind kind, uint64_t text_size) {
  return MirroredText::memory(text_size) + gapped_pass_memory(text_size) +
         GappedBands::memory(kind, text_size);
}

}  // namespace

uint64_t gapped_memory(GappedKind kind, uint64_t text_size) {
  return gapped_search_memory(kind, text_size) +
         (kind == GappedKind::hairpin ? BaseSequence::memory(text_size, 0) : 0);
}

void find_gapped(Bytes text, const GappedQuery& query, const Context& context, const GappedReport& report) {
  const bool as_bases = query.kind == GappedKind::hairpin;
  const uint64_t for_bases =
      as_bases ? BaseSequence::memory(text.size(), BaseSequence::count_line_breaks(text)) : 0;
  require_memory(context, for_bases + gapped_search_memory(query.kind, text.size()), "this search");
  if (!as_bases) {
    report_gapped_pairs(text, 0, query, context, report);
    return;
  }
  const BaseSequence bases(text);
  report_gapped_pairs(bases.codes(), BaseSequence::flip, query,
                      context.with_memory(context.memory - for_bases),
                      [&](std::span<GappedPair> pairs) { report(bases.locate(pairs)); });
}

}  // namespace refrain
