// Move-to-front (Bentley, Sleator, Tarjan and Wei, 1986): each byte becomes its rank in a list of
// all bytes, most recent first. O(rank) time for a byte, and constant below rank 8.
#include <array>
#include <cstring>
#include <numeric>

#include "io/buffer.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

// After a BWT nearly all ranks are small, so the first eight entries are kept in one word.
class RecencyList {
 public:
  RecencyList() { std::iota(tail_.begin(), tail_.end(), head_size); }

  [[nodiscard]] size_t rank_of(uint8_t byte) const {
    constexpr uint64_t ones = 0x0101010101010101;
    const uint64_t differences = head_ ^ (byte * ones);
    const uint64_t zero_bytes = (differences - ones) & ~differences & (ones << 7);
    if (zero_bytes != 0) return static_cast<size_t>(std::countr_zero(zero_bytes)) / 8;
    return head_size + text_of(tail_).find(static_cast<char>(byte));
  }

  /// Moves the entry of this rank to the front, and returns it.
  uint8_t promote(size_t rank) {
    if (rank < head_size) {
      const auto byte = static_cast<uint8_t>(head_ >> (8 * rank));
      const uint64_t unmoved = ~uint64_t{0xFF} << (8 * rank);
      head_ = (head_ & unmoved) | ((head_ << 8) & ~unmoved) | byte;
      return byte;
    }
    const uint8_t byte = tail_[rank - head_size];
    std::memmove(&tail_[1], tail_.data(), static_cast<uint8_t>(rank - head_size));
    tail_[0] = static_cast<uint8_t>(head_ >> 56);
    head_ = (head_ << 8) | byte;
    return byte;
  }

 private:
  static constexpr size_t head_size = 8;

  uint64_t head_ = 0x0706050403020100;
  std::array<uint8_t, 256 - head_size> tail_{};
};

class MoveToFront final : public BlockCompressor {
 public:
  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return direction == Direction::encode ? size : 0;
  }
  [[nodiscard]] uint64_t block_size() const override { return MiB; }

  void encode_block(Bytes plain, Sink& out, const Context& /*context*/) const override {
    Buffer buffer(plain.size());
    const MutableBytes ranks = buffer.bytes();
    RecencyList list;
    for (size_t i = 0; i < plain.size(); ++i) {
      const size_t rank = list.rank_of(plain[i]);
      list.promote(rank);
      ranks[i] = static_cast<uint8_t>(rank);
    }
    out.write(ranks);
  }
  void decode_block(Bytes ranks, MutableBytes plain, const Context& /*context*/) const override {
    if (ranks.size() != plain.size()) throw_corrupt("a block of ranks has the wrong size");
    RecencyList list;
    for (size_t i = 0; i < plain.size(); ++i) plain[i] = list.promote(ranks[i]);
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, mtf) {
  using namespace refrain;
  return {.summary = "Move-to-front: replaces each byte by how recently it occurred",
          .create = construct<MoveToFront>};
}
