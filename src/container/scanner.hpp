// Finding records and members again after bytes that make no sense.
#pragma once

#include "container/records.hpp"

namespace refrain::container {

/// A file with no record this near its start or its end is not searched further.
inline constexpr uint64_t probed_size = 32 * MiB;

/// Looks for valid records at every byte. Crafted input could make each byte claim a long record, so
/// the hashing that is spent on false ones is limited to a multiple of the bytes passed.
class Scanner {
 public:
  /// With `second_member`, leads_on() is content with a whole member after which another starts.
  enum class Enough { whole_way, second_member };

  explicit Scanner(Window& window) : window_(window), start_(window.position()) {}

  /// Skips to the next valid record of format 2 or 3, or to the first byte of the next signature or
  /// unfinished marker, or to the end. Returns the record if it is one, and does not consume it.
  std::optional<Record> seek();
  /// Whether `size` more bytes may be hashed for a guess. If so, they are counted.
  bool may_hash(uint64_t size);

  /// Tells an archive that follows a cut from one that is stored inside a payload, where the records
  /// around it interrupt it. If valid signatures, records and zeros lead from here past `horizon`
  /// bytes, or to the end of the input between members, it returns true. Otherwise it skips them, or one byte
  /// if there are none.
  bool leads_on(size_t horizon, Enough enough = Enough::whole_way);

 private:
  Window& window_;
  uint64_t start_;
  uint64_t hashed_ = 0;
};

/// Whether an unfinished addition starts here. It may be cut within its marker.
bool at_unfinished_addition(Window& window);
/// Skips it, up to the end of the input or to an archive that was joined on after it. If what was
/// skipped may include a damaged archive that was joined on, it returns where that starts.
[[nodiscard]] std::optional<uint64_t> skip_unfinished_addition(Window& window);

}  // namespace refrain::container
