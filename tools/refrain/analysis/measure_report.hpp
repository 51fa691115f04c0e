// The output of `refrain analyze`.
#pragma once

#include <string>
#include <vector>

#include "refrain/io.hpp"
#include "refrain/measures.hpp"

namespace refrain::cli {

/// In the order of Measure. They are the keys of the JSON and the words of --only.
std::vector<std::string> measure_names();

/// `text` gives the start of the longest repeat.
std::string measures_table(const MeasureRequest& request, const Measures& measures, Bytes text);
std::string measures_json(const MeasureRequest& request, const Measures& measures, Bytes text);

}  // namespace refrain::cli
