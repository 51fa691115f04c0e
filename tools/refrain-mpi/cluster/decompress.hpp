#pragma once

#include "cluster/shared_file.hpp"
#include "refrain/refrain.hpp"

namespace refrain::cluster {

/// Collective. Writes the content of any archive that needs no reference to `out`, which is empty. If the
/// ranks cannot share the work, the first one says why through options.warn, and does it alone with the
/// ordinary decoder. That also corrects damage, or says where it is. All ranks must have the same
/// options.memory, which is not 0.
/// If whole members may be missing, rank 0 gets the error, to be thrown once the output is kept.
std::optional<IncompleteError> decompress(SharedFile& archive, SharedFile& out, Team& team,
                                          const Options& options);

}  // namespace refrain::cluster
