#include "analysis/regularities/gapped/gapped.hpp"

#include <algorithm>

#include "analysis/regularities/gapped/bands.hpp"
#include "analysis/regularities/gapped/bases.hpp"
#include "analysis/regularities/gapped/passes.hpp"
#include "text/memory.hpp"

namespace refrain {
namespace {

void report_gapped_pairs(Bytes text, uint8_t flip, const GappedQuery& query, const Context& context,
                         const GappedReport& report) {
  if (text.empty()) return;
  const MirroredText mirrored(text, flip, context);
  const GappedArms arms(mirrored, query);
  const Context rest = without(context, MirroredText::memory(text.size()));
  // A palindrome with no gap extends inwards until it is an ordinary one. So does one with a gap of one
  // byte, unless that is a base, which does not pair with itself.
  size_t first = query.kind == GappedKind::palindrome ? 2 : 1;
  if (arms.backwards()) {
    const Phase phase(context, "ordinary palindromes");
    report_ordinary_palindromes(arms, rest, report);
  }
  if (arms.min_arm() < shortest_band_arm) {
    const Phase phase(context, "short arms");
    const size_t end = std::min(arms.reach(shortest_band_arm - 1) + 1, text.size());
    report_by_passes(arms, first, end, rest, report);
    first = std::max(first, end);
  }
  const Phase phase(context, "long arms");
  report_gapped_bands(arms, first, query.ordered, rest, report);
}

uint64_t gapped_search_memory(GappedKind kind, uint64_t text_size) {
  return MirroredText::memory(text_size) + gapped_pass_memory(text_size) +
         gapped_band_memory(kind, text_size);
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
  report_gapped_pairs(bases.codes(), BaseSequence::flip, query, without(context, for_bases),
                      [&](std::span<GappedPair> pairs) { report(bases.locate(pairs)); });
}

}  // namespace refrain
