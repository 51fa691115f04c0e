#include "compressors/code/code_finder.hpp"

#include <algorithm>
#include <optional>

#include "compressors/adaptive/data_kind.hpp"
#include "compressors/code/address_filter.hpp"

namespace refrain::x86 {
namespace {

// Compiled code has a near call every 50 bytes or so, and random data every 32,000.
constexpr double least_call_share = 0.003;
// Enough bytes for the count of calls to be reliable.
constexpr size_t cell_size = 8 * KiB;

size_t near_calls(Bytes part) {
  uint32_t calls = 0;
  for (size_t i = 0; i + 4 < part.size(); ++i) {
    // Without branches, so that the compiler vectorizes it.
    const bool small_operand = static_cast<uint8_t>(part[i + 4] + 1) <= 1;
    calls += static_cast<uint32_t>(part[i] == 0xE8) & static_cast<uint32_t>(small_operand);
  }
  return calls;
}

// The size of the x86 ELF file that starts here. Its table of sections comes last.
std::optional<uint64_t> program_size(Bytes data) {
  constexpr size_t header_size = 64;
  constexpr size_t machine_field = 18;
  constexpr uint16_t machine_386 = 3;
  constexpr uint16_t machine_x86_64 = 62;
  if (data.size() < machine_field + 2 || !text_of(data).starts_with(elf_signature)) return std::nullopt;
  const auto machine = load<uint16_t>(data, machine_field);
  if (machine != machine_386 && machine != machine_x86_64) return std::nullopt;
  if (data.size() < header_size) return 0;
  const bool wide = data[4] == 2;
  const uint64_t table = wide ? load<uint64_t>(data, 40) : load<uint32_t>(data, 32);
  const uint64_t entry_size = load<uint16_t>(data, wide ? 58 : 46);
  // No real program is larger, so such a header is taken to state nothing.
  return table > 4 * GiB ? 0 : table + (entry_size * load<uint16_t>(data, wide ? 60 : 48));
}

}  // namespace

std::vector<CodeRegion> CodeFinder::next(Bytes piece) {
  // The end of a span may lie beyond the piece.
  std::vector<std::pair<uint64_t, uint64_t>> spans{{0, state_.carried}};
  const std::string_view text = text_of(piece);
  for (size_t at = text.find(elf_signature); at != std::string_view::npos;
       at = text.find(elf_signature, at + 1))
    spans.emplace_back(at, at + program_size(piece.subspan(at)).value_or(0));
  for (size_t at = 0; at < piece.size(); at += cell_size) {
    const Bytes cell = piece.subspan(at, std::min(cell_size, piece.size() - at));
    // The next cell is taken too, since tables within code would otherwise break it into many regions.
    if (static_cast<double>(near_calls(cell)) > least_call_share * static_cast<double>(cell.size()))
      spans.emplace_back(at, at + (2 * cell_size));
  }
  std::ranges::sort(spans);

  std::vector<CodeRegion> regions;
  uint64_t end = 0;
  size_t addressed = 0;
  for (const auto& [from, to] : spans) {
    if (to <= std::max(from, end)) continue;
    // A small gap, such as a tar header between two programs, is not worth a region of its own.
    if (regions.empty() || from > end + (cell_size / 2)) {
      state_.address = address_after(piece.subspan(addressed, from - addressed), state_.address);
      addressed = from;
      regions.push_back({.begin = static_cast<uint32_t>(from), .size = 0, .address = state_.address});
    }
    end = to;
    regions.back().size = static_cast<uint32_t>(std::min(end, piece.size()) - regions.back().begin);
  }
  state_.address = address_after(piece.subspan(addressed), state_.address);
  state_.carried = saturating_subtract(end, piece.size());
  return regions;
}

bool looks_like_x86(Bytes data) {
  return program_size(data) || sampled_share(data, near_calls) > least_call_share;
}

}  // namespace refrain::x86
