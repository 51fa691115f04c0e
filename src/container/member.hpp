// What an archive says about a member, in any format. docs/format.md is the specification.
#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>

#include "io/hash.hpp"

namespace refrain::container {

inline constexpr uint8_t format_version = 3;
/// It has the same records as the current format, and fewer fields in its header.
inline constexpr uint8_t format2_version = 2;
inline constexpr std::array<uint8_t, 4> magic = {0x89, 'R', 'F', 'N'};

using Signature = std::array<uint8_t, magic.size() + 1>;
inline constexpr Signature signature = {magic[0], magic[1], magic[2], magic[3], format_version};
/// Stands in place of the signature until an addition is on the disk. Each byte differs from the
/// signature's in several bits, so that neither a flip nor a cut turns one into the other.
inline constexpr Signature unfinished_marker = {0xF7, 'a', 'p', 'p', '+'};

/// The format version that `start` announces, or nothing if it does not begin with a signature.
std::optional<unsigned> version_of(Bytes start);

/// Whether members of this version consist of the records in records.hpp.
constexpr bool has_shared_records(std::optional<unsigned> version) {
  return version == format_version || version == format2_version;
}

/// Devices pad a file to a multiple of this, and a write that is interrupted stops at one.
inline constexpr uint64_t sector_size = 512;

/// Whether zeros from `begin` to `end` in the file are padding, after a member of this format version. Other
/// zeros may be what is left of a member.
bool is_padding(uint64_t begin, uint64_t end, unsigned version);

/// Whether the first bytes of a file may be those of an archive, even one that is cut short, has a damaged
/// byte in its magic, or was left by an append that did not finish.
bool resembles_archive(Bytes start);

struct Reference {
  uint64_t size = 0;
  Hash128 hash{};

  bool operator==(const Reference&) const = default;
};

/// Lets an addition find its place when some of the members before it are lost.
struct Anchor {
  /// The identity of the first member that it may copy from, and the id of the last.
  uint64_t first_identity = 0;
  uint32_t last_id = 0;
  /// How many bytes of the archive lay between the start of that first member and its own.
  uint64_t archive_distance = 0;

  bool operator==(const Anchor&) const = default;
};

/// Names the members that an addition may copy from: those just before it.
struct Addition {
  /// A reader of a pipe remembers this many members, in 1.5 MiB.
  static constexpr uint64_t max_members = 65536;

  uint64_t members = 0;
  /// Of all those members together.
  uint64_t content_size = 0;
  /// A hash of their identities, in order.
  uint64_t lineage = 0;
  /// Format 2 has none.
  std::optional<Anchor> anchor{};

  bool operator==(const Addition&) const = default;
};

/// How the content hash is computed. The values are those of the format.
enum class HashKind : uint8_t {
  /// The XXH3-64 of the content.
  whole = 0,
  /// The sum of the hashes of its pieces, for writers that each see only a part of the content.
  summed = 1,
};

/// What the user asked for, which later additions inherit. Decoding needs none of it.
struct Choice {
  /// 0 if a spec was asked for.
  unsigned level = 0;
  std::optional<bool> inflate{};
  /// That spec, if the member was written with another.
  std::string spec{};

  bool operator==(const Choice&) const = default;
};

struct Header {
  static constexpr unsigned min_recovery = 10;
  static constexpr unsigned max_recovery = 1000;

  std::string spec;
  std::optional<Reference> reference{};
  std::optional<Addition> addition{};
  /// The share of recovery data that was asked for, in thousandths, or 0.
  unsigned recovery = 0;
  HashKind hash_kind = HashKind::whole;
  /// Every header of format 3 has it, and no older one, so the checksums also cover the format version.
  std::optional<Choice> choice = Choice();

  [[nodiscard]] uint8_t version() const { return choice ? format_version : format2_version; }
  bool operator==(const Header&) const = default;
};

struct End {
  uint64_t content_size = 0;
  uint64_t content_hash = 0;
  uint64_t payload_size = 0;
};

struct Member {
  unsigned version = format_version;
  Header header{};
  End end{};
  /// See identity_of().
  uint64_t identity = 0;
  /// In the archive.
  uint64_t offset = 0;
  /// With the signature and the recovery data.
  uint64_t size = 0;
  /// Where the first data record and the end record start, within the member.
  uint64_t payload_offset = 0;
  uint64_t end_offset = 0;
  /// The hash of the header record, to which the other records are bound.
  uint64_t header_digest = 0;
};

/// Tells a member from all others. The end record's checksum depends on all of it. The id, which is 0 in
/// format 1, depends only on its start, but is in all its data records and so outlasts damage.
constexpr uint64_t identity_of(uint64_t end_checksum, uint32_t id) { return (end_checksum << 32) | id; }

constexpr uint32_t id_of(uint64_t identity) { return static_cast<uint32_t>(identity); }

/// Whether what takes `span` bytes of the file, and looks like one member of `size` bytes that has lost or
/// gained some, is better explained as the start of that member and the end of a second copy of it.
bool may_be_two_copies(uint64_t size, int64_t span);

/// Remembers the latest members of an archive, to bind additions to them.
class Lineage {
 public:
  void add(uint64_t identity, uint64_t content_size);
  /// What an addition says that copies from the last `members` members, or from as many as it can. The
  /// archive distance is left to the caller.
  [[nodiscard]] Addition addition(uint64_t members = Addition::max_members) const;
  /// Whether a member with this header may come next.
  [[nodiscard]] bool accepts(const Header& header) const;
  /// The same, judged by the members' ids alone. A member with the id `lost` may stand in between.
  [[nodiscard]] bool accepts_ids(const Addition& next, std::optional<uint32_t> lost = {}) const;

 private:
  // Sums over all members so far. The difference of two gives any run of members in constant time.
  struct Totals {
    uint64_t content_size = 0;
    uint64_t identities = 0;
    uint64_t weighted = 0;
  };
  std::deque<Totals> totals_{Totals{}};
};

/// Rejects an archive for damage at or just after `offset` in it.
[[noreturn]] void throw_damaged(uint64_t offset, const std::string& cause);
[[noreturn]] void throw_misplaced_addition(uint64_t offset);
/// Throws unless all characters can be part of a resolved spec.
std::string checked_spec(Bytes text);

}  // namespace refrain::container
