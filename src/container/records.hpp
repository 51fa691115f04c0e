// The records of the .rfn container; docs/format.md is the specification.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "io/byte_reader.hpp"
#include "io/hash.hpp"

namespace refrain::container {

inline constexpr std::array<uint8_t, 4> magic = {0x89, 'R', 'F', 'N'};
inline constexpr uint8_t format_version = 1;
inline constexpr size_t signature_size = magic.size() + 1;

enum class RecordType : uint8_t { header = 1, reference = 2, data = 3, end = 4 };

constexpr bool is_optional(RecordType type) { return static_cast<uint8_t>(type) >= 0x80; }

/// Every data record but the last has a body of exactly this size, so offsets follow by arithmetic.
inline constexpr size_t max_body_size = 64 * KiB;
inline constexpr size_t record_prefix_size = 4;
inline constexpr size_t record_overhead = record_prefix_size + sizeof(uint64_t);
inline constexpr size_t end_record_size = record_overhead + (4 * sizeof(uint64_t));

struct Reference {
  uint64_t size = 0;
  Hash128 hash{};

  bool operator==(const Reference&) const = default;
};

struct Header {
  std::string spec;
  std::optional<Reference> reference;
};

struct End {
  uint64_t content_size = 0;
  uint64_t content_hash = 0;
  uint64_t payload_size = 0;
  /// From the magic to the end of this record.
  uint64_t member_size = 0;
};

/// Ties each record to its member and its place in it.
class RecordSeeds {
 public:
  [[nodiscard]] uint64_t at(uint64_t offset) const { return base_ + offset; }
  /// Later records depend on the header's checksum.
  void after_header(Bytes record) { base_ = load<uint64_t>(record.last(sizeof(uint64_t))); }

 private:
  uint64_t base_ = format_version;
};

/// A whole record whose checksum has been verified.
struct Record {
  RecordType type;
  Bytes body;
};

/// Completes a record whose body is in place, between the room for its prefix and its checksum.
void seal_record(MutableBytes record, RecordType type, uint64_t seed);
Record open_record(Bytes record, uint64_t seed);

Buffer encode(const Reference& reference);
Buffer encode(const End& end);
Reference parse_reference(Bytes body);
End parse_end(Bytes body);

}  // namespace refrain::container
