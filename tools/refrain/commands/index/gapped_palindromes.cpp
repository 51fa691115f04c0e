#include "analysis/gapped_command.hpp"

REFRAIN_COMMAND(index_gapped_palindromes) {
  return refrain::cli::gapped_command(
      refrain::GappedKind::palindrome, "List the maximal gapped palindromes",
      "A palindrome is two arms, each the reverse of the other. It is maximal if it extends "
      "neither outwards nor inwards. An ordinary palindrome is both of its arms.\n"
      "Each line has the start of the left arm, the start of the right arm and the length of an "
      "arm, with tabs between. Positions count from 0. Ordinary palindromes come first, by their "
      "centre; the others by their gap, then by the right arm.\n"
      "With --complement, case is ignored, U is T, and N and other bytes pair with nothing. Line "
      "breaks are skipped, and nothing spans a FASTA header. Positions are still offsets in the file.");
}
