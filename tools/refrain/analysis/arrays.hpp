// What the kinds of `refrain index` that write an array share.
#pragma once

#include "analysis/indexes/indexes.hpp"
#include "analysis/text_command.hpp"

namespace refrain::cli {

/// In the order of SuffixMethod.
std::vector<std::string> array_methods();
/// --method sss|hsp.
Option lce_method_option(std::string help, LceMethod& method);

/// Reads the text, and builds these indexes of it by the method asked for.
void build_requested(TextRun& run, const IndexRequest& request);
/// For sa and lcp. `stream` is stream_suffix_array or stream_lcp_array.
void write_by_rank(TextRun& run, decltype(stream_suffix_array)& stream);
/// For plcp and lpf, also in the format `bits`. build(use) reads the text and passes on the values.
void write_by_position(TextRun& run, const std::function<void(const BatchUse<Slope>& use)>& build);

}  // namespace refrain::cli
