// The sample table of the whole input, of which each rank owns the hashes of one share.
//
// The matcher's own samples are too dense to send: it takes one base in 16 of a genome. So the ranks exchange
// only a sparse subset of them. That is enough to tell a rank which earlier cells resemble its part. It then
// reads those from the file, and the matcher samples them as densely as ever.
#pragma once

#include "cluster/filtered_input.hpp"
#include "longrange/match/sampler.hpp"
#include "longrange/match/settings.hpp"

namespace refrain::cluster {

class SharedSamples {
 public:
  /// A rank's share of the table takes at most `max_table` bytes.
  SharedSamples(const longrange::Settings& settings, const Parts& parts, Team& team, uint64_t max_table);
  static uint64_t memory(const Parts& parts, uint64_t max_table);

  /// Samples a chunk of this rank's part.
  void add(const Piece& chunk, Range part);
  /// Collective. Enters the samples of the round in the table. For each distinct one of this rank that was
  /// seen before its part, it returns the position of the cell in which it was seen last.
  std::vector<uint64_t> exchange(uint64_t round);

 private:
  // One cache line. An entry is a tag above the number of a cell, and 0 if it is empty.
  using Bucket = std::array<uint64_t, 8>;

  static size_t bucket_count(const Parts& parts, uint64_t max_table);
  std::optional<uint64_t> enter(uint64_t sample, uint64_t cell);

  const Parts& parts_;
  Team& team_;
  // By Material, with their windows.
  std::vector<std::pair<longrange::Sampler, size_t>> samplers_;
  LargeArray<Bucket> buckets_;
  // Each is a hash above the number of its cell within the part.
  std::vector<uint64_t> samples_;
};

}  // namespace refrain::cluster
