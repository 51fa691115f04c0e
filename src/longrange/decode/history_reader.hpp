#pragma once

#include <vector>

#include "io/checked_source.hpp"
#include "longrange/decode/history.hpp"
#include "longrange/decode/part.hpp"

namespace refrain::longrange {

/// One thread's view of a History. It caches pages of old data, since a match is often followed by another
/// from nearby.
class HistoryReader {
 public:
  /// At most `readers` exist at once, and share History::readers_memory().
  HistoryReader(const History& history, size_t readers, size_t max_cache_size = unlimited);

  [[nodiscard]] const History& history() const { return history_; }

  /// Bytes from `position` on: at least one, and perhaps more than exist yet. Unless they are near
  /// they last only until the next call.
  Bytes at(uint64_t position) {
    return history_.is_near(position) ? history_.ring_at(position) : page_at(position);
  }
  void read(uint64_t position, MutableBytes out);
  void serve(Request request);
  /// Returns false if the history does not have the bytes.
  bool try_serve(const Request& request) {
    if (!history_.has(request.begin(), request.end)) return false;
    serve(request);
    return true;
  }
  /// scratch.size() bytes from `position` on, which are copied only if they do not lie together.
  Bytes view(uint64_t position, MutableBytes scratch) {
    const Bytes bytes = at(position);
    if (bytes.size() >= scratch.size()) return bytes.first(scratch.size());
    read(position, scratch);
    return scratch;
  }

 private:
  static constexpr size_t page_size = CheckedSource::page_size;

  // A far position in the file that holds it.
  struct Place {
    RandomSource& file;
    uint64_t offset;
    uint64_t file_end;
  };
  Place locate(uint64_t position);
  Bytes page_at(uint64_t position);

  const History& history_;
  OldData::Reader old_;
  size_t cache_size_;
  Pages cache_;
  struct Slot {
    uint64_t page = unlimited;
    // How many pages were read together with it.
    size_t batch = 0;
  };
  std::vector<Slot> slots_;
};

}  // namespace refrain::longrange
