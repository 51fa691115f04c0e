#include "compressors/adaptive/data_kind.hpp"

#include <algorithm>

#include "io/zstd_frames.hpp"

namespace refrain {
namespace {

// The share of the bytes in evenly spread stretches that count(stretch) counts.
template <typename Count>
double sampled_share(Bytes data, Count count) {
  constexpr size_t stretch = 4 * KiB;
  const size_t step = std::max(stretch, data.size() / 64);
  size_t seen = 0;
  size_t counted = 0;
  for (size_t start = 0; start < data.size(); start += step) {
    const Bytes part = data.subspan(start, std::min(stretch, data.size() - start));
    seen += part.size();
    counted += count(part);
  }
  return static_cast<double>(counted) / static_cast<double>(std::max<size_t>(seen, 1));
}

bool starts_with_x86_program(Bytes data) {
  constexpr size_t elf_machine = 18;
  constexpr uint16_t elf_386 = 3;
  constexpr uint16_t elf_x86_64 = 62;
  if (data.size() < elf_machine + 2 || !text_of(data).starts_with("\177ELF")) return false;
  const auto machine = load<uint16_t>(data, elf_machine);
  return machine == elf_386 || machine == elf_x86_64;
}

}  // namespace

bool looks_like_text(Bytes data) {
  // Random bytes have 10% of these, and machine code more.
  const auto control_codes = [](Bytes part) {
    return static_cast<size_t>(std::ranges::count_if(
        part, [](uint8_t byte) { return byte != 0 && byte < ' ' && (byte < '\t' || byte > '\r'); }));
  };
  return sampled_share(data, control_codes) < 0.01;
}

bool looks_like_x86(Bytes data) {
  // Compiled code has a near call every 50 bytes or so, and random data every 32,000.
  const auto near_calls = [](Bytes part) {
    size_t calls = 0;
    for (size_t i = 0; i + 4 < part.size(); ++i)
      calls += part[i] == 0xE8 && (part[i + 4] == 0 || part[i + 4] == 0xFF) ? 1U : 0U;
    return calls;
  };
  return starts_with_x86_program(data) || sampled_share(data, near_calls) > 0.003;
}

bool looks_incompressible(Bytes data) {
  const ZstdFrames zstd(1);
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
