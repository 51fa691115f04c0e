// How repetitive a text is. Measures that need sorted suffixes share one sorting.
#pragma once

#include "analysis/measures/entropy.hpp"
#include "analysis/measures/lcp_summary.hpp"
#include "refrain/measures.hpp"

namespace refrain {

Measures measure_text(Bytes text, const MeasureRequest& request, const Context& context);

}  // namespace refrain
