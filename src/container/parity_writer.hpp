#pragma once

#include <deque>
#include <memory>

#include "container/parity_plan.hpp"
#include "io/spool.hpp"

namespace refrain::container {

/// Computes the recovery data of a member in one pass, without knowing its size. It takes every byte
/// of the member as a sink, those of its own earlier sections too.
///
/// Two properties of the code make that possible. The parity of two neighbouring groups adds up to
/// that of both together, so a short last group joins the one before it. And two stripes add up to one
/// of twice the depth, so the parity of a small member is folded down to its share at the end.
class ParityWriter final : public Sink {
 public:
  /// See SectionPlanner for the arguments.
  explicit ParityWriter(unsigned share, uint64_t stripes = Geometry::max_stripes);
  static uint64_t memory(unsigned share);

  void write(Bytes bytes) override;
  /// Call it between records, at least every max_record_size bytes. If it is time, it writes the
  /// sections of earlier groups to `out`, which must pass them back to write().
  void write_due_section(uint32_t member, Sink& out);
  /// Writes the last section, which must not be passed back.
  void finish(uint32_t member, Sink& out);

 private:
  void add_bytes(Bytes bytes);
  void add_shard(Bytes shard);
  void write_section(const Section& section, RandomSource& parity, Sink& out);

  SectionPlanner planner_;
  Geometry geometry_;
  // Null while the start of the member is held back.
  std::unique_ptr<ParityCoder> coder_;
  // Of the group in progress: stripe by stripe, and within a stripe row by row.
  Pages parity_;
  uint64_t group_ = 0;
  // The same of the complete groups that have no section yet, as a rule at most one.
  std::deque<std::unique_ptr<Spool>> waiting_;
  // Of all shards that have no section yet.
  std::deque<uint32_t> checks_;
  // Bytes that are not in the parity yet.
  Buffer pending_;
  uint64_t size_ = 0;
  uint64_t shards_ = 0;
};

}  // namespace refrain::container
