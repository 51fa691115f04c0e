#pragma once

#include "cluster/shared_file.hpp"
#include "refrain/refrain.hpp"

namespace refrain::cluster {

/// Collective. Writes the content of any archive that needs no reference to `out`, which is empty. If the
/// ranks cannot share the work, the first one says why through options.warn, and does it alone with the
/// ordinary decoder. That also corrects damage, or says where it is. All ranks must have the same
/// options.memory, which is not 0.
void decompress(SharedFile& archive, SharedFile& out, Team& team, const Options& options);

}  // namespace refrain::cluster
