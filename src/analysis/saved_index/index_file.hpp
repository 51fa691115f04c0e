// The file of a saved index, as docs/formats/index.md describes it.
#pragma once

#include "analysis/saved_index/saved_index.hpp"

namespace refrain {

void write_index_file(const AnySavedIndex& index, Sink& out);

/// Reads to the end of `in`. Whatever that holds, no query on the result leaves its arrays.
AnySavedIndex read_index_file(Source& in, const Context& context);

}  // namespace refrain
