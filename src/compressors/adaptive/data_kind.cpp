#include "compressors/adaptive/data_kind.hpp"

#include <algorithm>

#include "io/histogram.hpp"

namespace refrain {

void for_each_stretch(Bytes data, const std::function<void(Bytes)>& look) {
  // 64 stretches of a page each judge any amount of data in a fraction of a millisecond.
  constexpr size_t stretch = 4 * KiB;
  const size_t step = std::max(stretch, data.size() / 64);
  for (size_t start = 0; start < data.size(); start += step)
    look(data.subspan(start, std::min(stretch, data.size() - start)));
}

double sampled_share(Bytes data, const std::function<size_t(Bytes)>& count) {
  size_t seen = 0;
  size_t counted = 0;
  for_each_stretch(data, [&](Bytes stretch) {
    seen += stretch.size();
    counted += count(stretch);
  });
  return static_cast<double>(counted) / static_cast<double>(std::max<size_t>(seen, 1));
}

bool looks_like_text(Bytes data) {
  // Random bytes have 10% of these, and machine code more.
  const auto control_codes = [](Bytes part) {
    return static_cast<size_t>(std::ranges::count_if(
        part, [](uint8_t byte) { return byte != 0 && byte < ' ' && (byte < '\t' || byte > '\r'); }));
  };
  return sampled_share(data, control_codes) < 0.01;
}

double share_of_digits(Bytes data) {
  return sampled_share(data, [](Bytes part) {
    // A narrow count lets the compiler take more bytes at once.
    uint16_t count = 0;
    for (const uint8_t byte : part) count += static_cast<uint16_t>(byte >= '0' && byte <= '9');
    return size_t{count};
  });
}

bool looks_like_binary_table(Bytes data) {
  // The high bytes of the numbers repeat those of the rows before. This is a multiple of most sizes of a row.
  constexpr size_t distance = 48;
  const auto like_earlier_row = [](Bytes part) {
    // Padding repeats at any distance, and does not count.
    uint16_t count = 0;
    for (size_t i = distance; i < part.size(); ++i)
      count += static_cast<uint16_t>(int{part[i] == part[i - distance]} & int{part[i] != part[i - 1]});
    return size_t{count};
  };
  // A table of 64-bit numbers has one such byte in eight, and machine code one in twenty or fewer.
  return sampled_share(data, like_earlier_row) > 0.11 && !looks_like_text(data);
}

bool looks_random(Bytes data) {
  uint64_t equal_pairs = 0;
  for (const uint64_t count : count_bytes(data)) equal_pairs += count * saturating_subtract(count, 1);
  // Of random pairs one in 256 is equal. One in 240 means a gain of about 1% for an order-0 coder.
  return 240 * equal_pairs < data.size() * data.size();
}

bool looks_incompressible(Bytes data, const ZstdFrames& zstd) {
  Buffer frame;
  // All of it, since a small part that compresses well is worth having. This stops at the first.
  for (Bytes rest = data; !rest.empty();) {
    const Bytes piece = rest.first(std::min(rest.size(), MiB));
    frame.clear();
    zstd.compress(piece, frame);
    if (frame.size() < piece.size()) return false;
    rest = rest.subspan(piece.size());
  }
  return true;
}

}  // namespace refrain
