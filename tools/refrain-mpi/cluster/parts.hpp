// Divides the content into parts of whole chunks. In each round the ranks take the next parts, one each and
// in order. Parts have a bounded size, so a larger content only takes more rounds.
#pragma once

#include <algorithm>

#include "container/content_hash.hpp"
#include "longrange/format/chunk_filter.hpp"

namespace refrain::cluster {

using longrange::chunk_size;
static_assert(chunk_size % container::hashed_piece_size == 0, "each part must be hashed on its own");

struct Range {
  uint64_t begin = 0;
  uint64_t end = 0;

  [[nodiscard]] uint64_t size() const { return end - begin; }
  [[nodiscard]] bool empty() const { return begin == end; }
};

class Parts {
 public:
  /// Larger parts compress no better, and only take more memory.
  static constexpr uint64_t max_size = 256 * MiB;

  /// A part has at most `limit` bytes, or else one chunk. Some are empty if there are fewer chunks than
  /// ranks.
  Parts(uint64_t content_size, size_t ranks, uint64_t limit)
      : content_size_(content_size),
        ranks_(ranks),
        chunks_(divide_up(content_size, chunk_size)),
        rounds_(divide_up(chunks_, ranks * (std::clamp<uint64_t>(limit, chunk_size, max_size) / chunk_size))),
        least_(rounds_ > 0 ? chunks_ / (rounds_ * ranks) : 0),
        longer_(chunks_ - (least_ * rounds_ * ranks)) {}

  [[nodiscard]] uint64_t rounds() const { return rounds_; }
  [[nodiscard]] uint64_t largest() const { return begin_of(1); }
  /// At least the size of all parts of one rank.
  [[nodiscard]] uint64_t largest_share() const { return rounds_ * largest(); }
  [[nodiscard]] Range of(uint64_t round, size_t rank) const {
    return {.begin = begin_of((round * ranks_) + rank), .end = begin_of((round * ranks_) + rank + 1)};
  }
  /// The round and the rank of the part that holds a position.
  [[nodiscard]] uint64_t round_at(uint64_t position) const { return number_at(position) / ranks_; }
  [[nodiscard]] size_t rank_at(uint64_t position) const { return number_at(position) % ranks_; }

 private:
  [[nodiscard]] uint64_t begin_of(uint64_t number) const {
    return std::min(((number * least_) + std::min(number, longer_)) * chunk_size, content_size_);
  }
  [[nodiscard]] uint64_t number_at(uint64_t position) const {
    const uint64_t chunk = position / chunk_size;
    return chunk < longer_ * (least_ + 1) ? chunk / (least_ + 1) : (chunk - longer_) / least_;
  }

  uint64_t content_size_;
  size_t ranks_;
  uint64_t chunks_;
  uint64_t rounds_;
  // Each part has `least_` chunks, and the first `longer_` parts have one more.
  uint64_t least_;
  uint64_t longer_;
};

}  // namespace refrain::cluster
