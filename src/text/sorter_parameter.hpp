// The parameter by which a spec chooses the suffix sorter. The choice never changes what a module computes.
#pragma once

#include "refrain/module.hpp"
#include "text/suffix_array.hpp"

namespace refrain {

inline Parameter sorter_parameter() {
  return {"sorter", Parameter::Choice{{"induced", "divsufsort"}}, "induced",
          "how suffixes are sorted; the result is the same"};
}

inline SuffixSorter chosen_sorter(const Arguments& arguments) {
  return arguments.text("sorter") == "induced" ? SuffixSorter::induced : SuffixSorter::divsufsort;
}

}  // namespace refrain
