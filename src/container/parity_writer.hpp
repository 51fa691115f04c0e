#pragma once

#include <deque>
#include <memory>

#include "container/parity_plan.hpp"

namespace refrain::container {

/// Computes the recovery data of a member in one pass, without knowing its size. It takes every byte
/// of the member as a sink, those of its own earlier sections too.
///
/// Two properties of the code make that possible. The parity of two neighbouring groups adds up to
/// that of both together, so a short last group joins the one before it. And two stripes add up to one
/// of twice the depth, so the parity of a small member is folded down to its share at the end.
class ParityWriter final : public Sink {
 public:
  /// See full_geometry() for the arguments.
  explicit ParityWriter(unsigned share, uint64_t stripes = Geometry::max_stripes);
  static uint64_t memory(unsigned share);

  void write(Bytes bytes) override;
  /// Call it between records, at least every max_record_size bytes. If it is time, it writes the
  /// section of an earlier group to `out`, which must pass it back to write().
  void write_due_section(uint32_t member, Sink& out);
  /// Writes the last section, which must not be passed back.
  void finish(uint32_t member, Sink& out);

 private:
  struct Group {
    uint64_t begin = 0;
    /// Stripe by stripe, and within a stripe row by row.
    Pages parity;
    std::vector<uint32_t> checks;
  };

  void add_bytes(Bytes bytes);
  void add_shard(Bytes shard);
  void write_section(const Section& section, const Group& group, Sink& out) const;

  unsigned share_;
  Geometry geometry_;
  // Null while the start of the member is held back.
  std::unique_ptr<ParityCoder> coder_;
  // Those without a section yet: at most two.
  std::deque<Group> groups_;
  // Bytes that are not in the parity yet.
  Buffer pending_;
  uint64_t size_ = 0;
  uint64_t shards_ = 0;
};

}  // namespace refrain::container
