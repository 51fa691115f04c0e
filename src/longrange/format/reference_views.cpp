#include "longrange/format/reference_views.hpp"

#include <algorithm>

#include "compressors/code/address_filter.hpp"
#include "compressors/dna/letters.hpp"
#include "io/streams.hpp"

namespace refrain::longrange {

ReferenceViews::ReferenceViews(RandomSource& reference, Filters filters, uint64_t memory_without_disk)
    : reference_(reference),
      filters_(filters),
      chunk_count_(divide_up(reference.size(), chunk_size)),
      spool_limit_(File::can_make_temporary() ? unlimited : std::max(memory_without_disk, chunk_size)) {}

// The plain view comes last, so that the commonest copies have the shortest distances.
uint64_t ReferenceViews::view_start(Filters view) const {
  return (static_cast<uint64_t>(filters_) - static_cast<uint64_t>(view)) * chunk_count_ * chunk_size;
}

Buffer ReferenceViews::read_chunk(uint64_t number) {
  return read_range(reference_,
                    {number * chunk_size, std::min(chunk_size, reference_.size() - (number * chunk_size))});
}

Buffer ReferenceViews::translate(Filters view, uint64_t number, Bytes plain) {
  Buffer chunk;
  if (view == Filters::fasta) {
    bool in_header = false;
    dna::append_bases(plain, true, in_header, chunk);
    return chunk;
  }
  chunk.write(plain);
  while (addresses_.size() <= number)
    addresses_.push_back(x86::address_after(read_chunk(addresses_.size() - 1).bytes(), addresses_.back()));
  uint32_t address = addresses_[number];
  x86::convert_addresses(chunk.bytes(), Direction::encode, address);
  return chunk;
}

ReferenceViews::Translated ReferenceViews::translated_at(uint64_t position) {
  const std::scoped_lock lock(mutex_);
  if (!offsets_.contains(position)) {
    const Filters view = position >= view_start(Filters::fasta) ? Filters::fasta : Filters::x86;
    const uint64_t number = (position - view_start(view)) / chunk_size;
    Buffer chunk = translate(view, number, read_chunk(number).bytes());
    std::ranges::fill(chunk.extend(chunk_size - chunk.size()), 0);
    if (!translated_ || translated_->size() + chunk_size > spool_limit_) {
      translated_ = std::make_shared<Spool>(spool_limit_ == unlimited ? 0 : spool_limit_);
      offsets_.clear();
    }
    translated_->write(chunk.bytes());
    offsets_[position] = translated_->size() - chunk_size;
  }
  return {.spool = translated_, .offset = offsets_[position]};
}

void ReferenceViews::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty() && offset < plain_start()) {
    const Translated chunk = translated_at(offset / chunk_size * chunk_size);
    const size_t count = std::min(out.size(), chunk_size - (offset % chunk_size));
    chunk.spool->read_at(chunk.offset + (offset % chunk_size), out.first(count));
    offset += count;
    out = out.subspan(count);
  }
  if (!out.empty()) reference_.read_at(offset - plain_start(), out);
}

void ReferenceViews::for_each_stretch(const UseStretch& use) {
  x86::CodeFinder code_finder;
  for (uint64_t number = 0; number < chunk_count_; ++number) {
    const Buffer chunk = read_chunk(number);
    const auto use_in = [&](Filters view, Material material, Bytes bytes, size_t begin, size_t end) {
      use(material, bytes.subspan(begin, end - begin), view_start(view) + (number * chunk_size) + begin);
    };
    const auto regions =
        filters_ >= Filters::x86 ? code_finder.next(chunk.bytes()) : std::vector<x86::CodeRegion>();
    if (filters_ >= Filters::fasta && dna::holds_sequence(chunk.bytes())) {
      const Buffer bases = translate(Filters::fasta, number, chunk.bytes());
      use_in(Filters::fasta, Material::bases, bases.bytes(), 0, bases.size());
      // What is left is line breaks and a few headers.
      if (bases.size() > chunk.size() / 16 * 15) continue;
    }
    const Buffer code = regions.empty() ? Buffer() : translate(Filters::x86, number, chunk.bytes());
    size_t end = 0;
    for (const x86::CodeRegion& region : regions) {
      use_in(Filters::none, Material::plain, chunk.bytes(), end, region.begin);
      end = region.begin + region.size;
      use_in(Filters::x86, Material::code, code.bytes(), region.begin, end);
    }
    use_in(Filters::none, Material::plain, chunk.bytes(), end, chunk.size());
  }
}

}  // namespace refrain::longrange
