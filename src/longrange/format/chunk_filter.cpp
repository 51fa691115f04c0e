#include "longrange/format/chunk_filter.hpp"

#include <algorithm>

#include "compressors/code/address_filter.hpp"
#include "compressors/dna/fasta_parts.hpp"
#include "compressors/dna/letters.hpp"
#include "io/byte_reader.hpp"

namespace refrain::longrange {
namespace {

void convert_regions(std::span<const x86::CodeRegion> regions, MutableBytes chunk, Direction direction) {
  for (x86::CodeRegion region : regions) {
    check_within_chunk(region, chunk.size());
    x86::convert_addresses(chunk.subspan(region.begin, region.size), direction, region.address);
  }
}

// Each piece can be restored on its own, so a short range needs little more than its own bytes. Smaller
// pieces would hardly speed that up, and each costs a few bytes.
std::vector<x86::CodeRegion> in_pieces(std::span<const x86::CodeRegion> regions, Bytes chunk) {
  constexpr uint32_t piece_size = 32 * KiB;
  std::vector<x86::CodeRegion> pieces;
  for (const x86::CodeRegion& region : regions) {
    uint32_t address = region.address;
    for (uint32_t done = 0; done < region.size; done += piece_size) {
      const x86::CodeRegion& piece =
          pieces.emplace_back(x86::CodeRegion{.begin = region.begin + done,
                                              .size = std::min(piece_size, region.size - done),
                                              .address = address});
      address = x86::address_after(chunk.subspan(piece.begin, piece.size), address);
    }
  }
  return pieces;
}

std::vector<Stretch> stretches_around(std::span<const x86::CodeRegion> regions, size_t size) {
  std::vector<Stretch> stretches;
  size_t end = 0;
  for (const x86::CodeRegion& region : regions) {
    stretches.push_back({.material = Material::plain, .size = region.begin - end});
    stretches.push_back({.material = Material::code, .size = region.size});
    end = region.begin + region.size;
  }
  stretches.push_back({.material = Material::plain, .size = size - end});
  return stretches;
}

std::vector<Stretch> place_fasta(const dna::SplitFasta& split, MutableBytes chunk, ChunkFilter& filter) {
  // There are no more bases than bytes, so only the side can overflow.
  const Bytes overflow = split.side.bytes().first(saturating_subtract(split.size(), chunk.size()));
  const Bytes side = split.side.bytes().subspan(overflow.size());
  filter.fasta_size = static_cast<uint32_t>(split.size());
  filter.overflow.assign(overflow.begin(), overflow.end());
  copy_bytes(side, chunk);
  copy_bytes(split.bases.bytes(), chunk.subspan(side.size()));
  // Repeating the last base makes the padding one copy, without a literal.
  const MutableBytes padding = chunk.subspan(side.size() + split.bases.size());
  std::ranges::fill(padding, split.bases.bytes().back());
  // Any code has moved with the other lines, so it is looked for again.
  std::vector<Stretch> stretches =
      stretches_around(filter.code.empty() ? filter.code : x86::CodeFinder().next(side), side.size());
  stretches.push_back({.material = Material::bases, .size = split.bases.size()});
  stretches.push_back({.material = Material::padding, .size = padding.size()});
  return stretches;
}

}  // namespace

std::vector<x86::CodeRegion> ChunkFilterer::find_code(Bytes chunk) {
  return filters_ >= Filters::x86 ? code_finder_.next(chunk) : std::vector<x86::CodeRegion>();
}

FilteredChunk ChunkFilterer::apply(MutableBytes chunk, uint64_t position,
                                   std::span<const x86::CodeRegion> code) const {
  ChunkFilter filter{.position = position};
  filter.code = in_pieces(code, chunk);
  convert_regions(filter.code, chunk, Direction::encode);
  const auto split =
      filters_ >= Filters::fasta && dna::holds_sequence(chunk) ? dna::split_fasta(chunk) : std::nullopt;
  FilteredChunk result{
      .filter = std::nullopt,
      .stretches = split ? place_fasta(*split, chunk, filter) : stretches_around(code, chunk.size())};
  if (split || !filter.code.empty()) result.filter = std::move(filter);
  return result;
}

void check_within_chunk(const x86::CodeRegion& region, size_t size) {
  if (region.begin + region.size > size) throw_corrupt("a region of code passes the end of its chunk");
}

void restore_chunk(const ChunkFilter& filter, Bytes chunk, MutableBytes plain) {
  if (filter.fasta_size == 0) {
    copy_bytes(chunk, plain);
  } else {
    Bytes block = Cursor(chunk).take(filter.fasta_size - filter.overflow.size());
    Buffer joined;
    if (!filter.overflow.empty()) {
      joined.write(filter.overflow);
      joined.write(block);
      block = joined.bytes();
    }
    dna::join_fasta(block, plain);
  }
  convert_regions(filter.code, plain, Direction::decode);
}

void write_filters(std::span<const ChunkFilter> filters, uint64_t position, Buffer& out) {
  for (const ChunkFilter& filter : filters) {
    write_varint(out, (filter.position - position) / chunk_size);
    position = filter.position + chunk_size;
    write_varint(out, filter.code.size());
    uint32_t end = 0;
    for (const x86::CodeRegion& region : filter.code) {
      for (const uint32_t field : {region.begin - end, region.size, region.address}) write_varint(out, field);
      end = region.begin + region.size;
    }
    write_varint(out, filter.fasta_size);
    write_varint(out, filter.overflow.size());
    out.write(filter.overflow);
  }
}

std::vector<ChunkFilter> read_filters(Bytes bytes, uint64_t start, uint64_t position, uint64_t span) {
  std::vector<ChunkFilter> filters;
  uint64_t next_chunk = start + (divide_up(position - start, chunk_size) * chunk_size);
  for (Cursor in(bytes); !in.at_end(); next_chunk = filters.back().position + chunk_size) {
    const auto field = [&](uint64_t max) { return static_cast<uint32_t>(in.varint(max)); };
    ChunkFilter& filter = filters.emplace_back();
    filter.position = next_chunk + (in.varint(span) * chunk_size);
    if (filter.position >= position + span) throw_corrupt("a filter belongs to a chunk outside its block");
    uint32_t end = 0;
    for (uint64_t count = in.varint(); count > 0; --count) {
      const uint32_t begin = end + field(chunk_size - end);
      end = begin + field(chunk_size - begin);
      filter.code.push_back({.begin = begin, .size = end - begin, .address = field(UINT32_MAX)});
    }
    filter.fasta_size = field(2 * chunk_size);
    const Bytes overflow = in.take(in.varint(filter.fasta_size));
    filter.overflow.assign(overflow.begin(), overflow.end());
  }
  return filters;
}

}  // namespace refrain::longrange
