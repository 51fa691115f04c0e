// How recovery data is laid out. A group of a member's bytes is cut into shards, which are dealt out
// to stripes in turn. Each stripe is a Reed-Solomon code word, so a burst costs each only a few shards.
#pragma once

#include <vector>

#include "container/records.hpp"

namespace refrain::container {

struct Geometry {
  static constexpr uint64_t max_shard = 4096;
  static constexpr uint64_t max_stripes = 1024;
  static constexpr uint64_t max_rows = 16;

  /// In bytes, a multiple of 64.
  uint64_t shard = 0;
  /// A power of two.
  uint64_t stripes = 0;
  /// Parity shards in a stripe.
  uint64_t rows = 0;
  /// Odd, and at least the number of data shards in a stripe. Shard n of a member lies in stripe
  /// n mod `stripes` and in column n mod `columns`.
  uint64_t columns = 0;
  /// This many stripes at the end lack the last row, so that a section can have any size.
  uint64_t short_stripes = 0;

  /// What a data shard in `column` is multiplied by for the parity in `row`: a Cauchy matrix.
  static uint8_t coefficient(uint64_t row, uint64_t column);
  [[nodiscard]] uint64_t parity_shards() const { return (rows * stripes) - short_stripes; }
  /// Those that every stripe has.
  [[nodiscard]] uint64_t full_rows() const { return parity_shards() / stripes; }
  bool operator==(const Geometry&) const = default;
};

/// The recovery records of one group, which lie together: a record of checks for each stripe, the
/// parity row by row, and the checks again. Every record holds all of these fields.
struct Section {
  /// The member's Tie::member.
  uint32_t member = 0;
  /// All three lie within the member.
  uint64_t group_begin = 0;
  uint64_t group_end = 0;
  uint64_t offset = 0;
  Geometry geometry{};

  /// The last section follows the end record, and its group reaches up to it.
  [[nodiscard]] bool is_last() const { return group_end == offset; }
  [[nodiscard]] uint64_t shard_count() const { return divide_up(group_end - group_begin, geometry.shard); }
  /// The most data shards in a stripe.
  [[nodiscard]] uint64_t depth() const { return divide_up(shard_count(), geometry.stripes); }
  /// Records are numbered as if no stripe were short, so some numbers below this may have no record.
  [[nodiscard]] uint64_t record_count() const { return (geometry.rows + 2) * geometry.stripes; }
  [[nodiscard]] bool holds_parity(uint64_t number) const {
    return number >= geometry.stripes && number < geometry.stripes + geometry.parity_shards();
  }
  [[nodiscard]] bool has_record(uint64_t number) const {
    return number < geometry.stripes + geometry.parity_shards() ||
           (number >= record_count() - geometry.stripes && number < record_count());
  }
  /// The size of the checks or the parity in a record.
  [[nodiscard]] size_t content_size(uint64_t number) const {
    return holds_parity(number) ? geometry.shard : depth() * sizeof(uint32_t);
  }
  /// Where a record starts within the member. For record_count() it is where the section ends.
  [[nodiscard]] uint64_t record_offset(uint64_t number) const;
  [[nodiscard]] uint64_t end() const { return record_offset(record_count()); }
  [[nodiscard]] uint64_t size() const { return end() - offset; }

  bool operator==(const Section&) const = default;
};

struct RecoveryRecord {
  Section section;
  uint64_t number = 0;
  Bytes content;
};

void write_recovery(Sink& out, const RecoveryRecord& record);
RecoveryRecord parse_recovery(Bytes body);

/// Tells whether a shard is intact. A short last shard is filled up with zeros first.
inline uint32_t shard_check(Bytes shard) { return static_cast<uint32_t>(hash64(shard)); }

/// Computes parity with ISA-L.
class ParityCoder {
 public:
  explicit ParityCoder(const Geometry& geometry);

  [[nodiscard]] size_t stripe_size() const { return geometry_.rows * geometry_.shard; }
  /// Adds shard `number` of the member to `parity`, which holds the rows of its stripe end to end.
  void add(uint64_t number, Bytes shard, MutableBytes parity);

 private:
  Geometry geometry_;
  std::vector<uint8_t> tables_;
};

}  // namespace refrain::container
