#include "analysis/gapped_command.hpp"

REFRAIN_COMMAND(index_gapped_repeats) {
  return refrain::cli::gapped_command(
      refrain::GappedKind::repeat, "List the maximal gapped repeats",
      "A repeat is two equal arms, which may overlap. It is maximal if the bytes before the arms "
      "differ, and so do those after them.\n"
      "Each line has the start of the left arm, the start of the right arm and the length of an "
      "arm, with tabs between. Positions count from 0. Lines come by right - left, then by position.");
}
