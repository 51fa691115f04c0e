#pragma once

#include <vector>

#include "container/damaged_file.hpp"
#include "io/spool.hpp"

namespace refrain::container {

/// An archive with its recovery data applied: ranges of the damaged file, and the shards and records
/// that were computed again. Nothing here is trusted, so it is read and checked like any archive.
class CorrectedArchive final : public RandomSource {
 public:
  /// Enough for the longest burst that 5% is promised to correct.
  static constexpr uint64_t usual_memory = 24 * MiB;

  /// Reads the whole archive, unless it looks like no archive at either end. Corrected bytes beyond
  /// context.memory go to a temporary file.
  CorrectedArchive(RandomSource& archive, const Context& context);

  /// Whether a damaged member has any.
  [[nodiscard]] bool has_recovery_data() const { return has_recovery_data_; }
  /// Whether the recovery data was enough for all the damage in what it protects.
  [[nodiscard]] bool is_complete() const { return complete_; }
  /// The offsets, in order, of the joints and ends at which the damage may have taken whole members. The
  /// recovery data of a member says nothing about its neighbours.
  [[nodiscard]] const std::vector<uint64_t>& gaps() const { return gaps_; }

  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  class Assembly;
  class GroupRepair;

  /// Where bytes are to be read: in the file, or among the patches.
  struct Place {
    int64_t offset = 0;
    bool is_patch = false;
  };
  struct Piece {
    uint64_t offset = 0;
    Place place;
  };

  void append(Place place, uint64_t size);
  Place add_patch(Bytes bytes);

  DamagedFile file_;
  Spool patches_;
  std::vector<Piece> pieces_;
  std::vector<uint64_t> gaps_;
  uint64_t size_ = 0;
  bool has_recovery_data_ = false;
  bool complete_ = true;
};

}  // namespace refrain::container
