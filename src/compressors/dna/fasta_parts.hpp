// FASTA taken apart and put together again; see docs/formats/dna.md. Any bytes can be.
#pragma once

#include "io/buffer.hpp"

namespace refrain::dna {

template <typename Part>
struct FastaPartsOf {
  /// Runs of lines of one kind, length and line break.
  Part layout;
  /// The lines that are not sequence, each followed by LF.
  Part text;
  /// The lengths of the runs of upper and of lower case in the sequence, in turn.
  Part cases;
  /// Runs of a byte other than A, C, G and T in the sequence.
  Part others;
  /// Only A, C, G and T.
  Part bases;
};

FastaPartsOf<Buffer> split_fasta(Bytes plain);
/// Checks the parts, which must fill `plain` exactly.
void join_fasta(const FastaPartsOf<Bytes>& parts, MutableBytes plain);

}  // namespace refrain::dna
