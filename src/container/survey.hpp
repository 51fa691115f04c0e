// Lists what is left of the members of a damaged archive.
#pragma once

#include <vector>

#include "container/member.hpp"
#include "refrain/context.hpp"
#include "refrain/damage.hpp"

namespace refrain::container {

/// The payload bytes of one intact data record.
struct PayloadPiece {
  uint64_t payload_offset = 0;
  uint64_t archive_offset = 0;
  uint64_t size = 0;
  /// See Data::frame.
  std::optional<uint64_t> frame{};
  /// From format 2 on: Tie::sum before the record and after it.
  uint32_t sum = 0;
  uint32_t sum_after = 0;
};

/// Says that a member's content starts `distance` bytes after that of an earlier member.
struct ContentOrigin {
  size_t member = 0;
  uint64_t distance = 0;
  bool is_proved = true;
};

/// What is known of the members that an addition copies from, which start at its origin.
enum class Sources {
  /// They may be others than those before it.
  unknown,
  /// Some are lost, so that the others could not be checked in full.
  presumed,
  verified,
};

struct FoundMember {
  unsigned version = format_version;
  /// From the first to the last of its intact records, in the archive.
  uint64_t begin = 0;
  uint64_t reached = 0;
  /// Nothing if no copy of it is left.
  std::optional<Header> header{};
  std::optional<End> end{};
  /// See Member::identity. Without `end`, at most its id is known.
  uint64_t identity = 0;
  std::vector<PayloadPiece> pieces{};
  /// Known from the end record, or from the last data record.
  std::optional<uint64_t> payload_size{};
  /// Where its first byte and its end lie in the file, if its own records tell. Where bytes were lost, they
  /// overlap its neighbours.
  std::optional<int64_t> file_start{};
  std::optional<int64_t> file_end{};

  /// Whether members may be missing or repeated between the one before and this one.
  bool follows_gap = false;
  std::optional<ContentOrigin> origin{};
  Sources sources = Sources::unknown;
};

struct Survey {
  /// One that is wholly lost is among them if additions count from it.
  std::vector<FoundMember> members;
  /// Whether records were left out because they belong to another archive, over which this one was written.
  bool mixed = false;
  /// Like FoundMember::follows_gap, for the end of the archive.
  bool ends_in_gap = false;
};

/// Reads the whole archive, which is known to have gaps at the offsets `gaps`. Throws ErrorCode::memory_limit
/// if the list needs more than context.memory.
Survey survey(RandomSource& archive, std::span<const uint64_t> gaps, const Context& context);

/// The payload of a found member. Its size is that of the payload, or else reaches to the last piece.
class FoundPayload final : public RandomSource {
 public:
  FoundPayload(RandomSource& archive, const FoundMember& member);
  FoundPayload(const FoundPayload&) = delete;
  FoundPayload& operator=(const FoundPayload&) = delete;

  [[nodiscard]] const DamagedStream& remains() const { return remains_; }
  [[nodiscard]] uint64_t size() const override;
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  RandomSource& archive_;
  const FoundMember& member_;
  DamagedStream remains_;
};

}  // namespace refrain::container
