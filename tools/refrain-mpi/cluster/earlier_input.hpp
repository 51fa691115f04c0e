// All of the input before a part, for the matcher. The units that resemble the part most are held and
// indexed. A match may run on into any other, which is then read as well.
#pragma once

#include <deque>
#include <mutex>

#include "cluster/filtered_input.hpp"
#include "longrange/format/prelude.hpp"

namespace refrain::cluster {

class EarlierInput final : public longrange::Prelude {
 public:
  /// For the units that matches run into.
  static constexpr uint64_t cache_memory = 4 * chunk_size;

  /// `hits` has a position for each sample of the part that occurs before it. At most `limit` bytes are
  /// indexed.
  EarlierInput(const FilteredInput& input, uint64_t size, std::vector<uint64_t> hits, uint64_t limit);

  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override;
  void for_each_stretch(const UseStretch& use) override;

  /// For all that was read.
  [[nodiscard]] std::span<const Receipt> receipts() const { return receipts_; }

 private:
  Piece read(Range units);
  const Piece& cached_at(Range wanted);

  const FilteredInput& input_;
  uint64_t size_;
  // In order.
  std::vector<Piece> indexed_;

  std::mutex mutex_;
  std::deque<Piece> cached_;
  uint64_t cached_size_ = 0;
  std::vector<Receipt> receipts_;
};

}  // namespace refrain::cluster
