#pragma once

#include <vector>

#include "longrange/decode/part.hpp"

namespace refrain::cluster {

/// Serves from `written` what the requests ask for before position `end`, and leaves the rest in the list.
void read_sources(RandomSource& written, uint64_t end, std::vector<longrange::Request>& requests);

}  // namespace refrain::cluster
