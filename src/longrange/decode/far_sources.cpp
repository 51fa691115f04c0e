#include "longrange/decode/far_sources.hpp"

#include <bit>

#include "runtime/parallel.hpp"

namespace refrain::longrange {
namespace {

// Pages grow with the content, so that their bits take at most 1 MiB.
uint64_t page_size_for(uint64_t size) { return std::max(4 * KiB, std::bit_ceil(divide_up(size, 8 * MiB))); }

std::vector<Extent> far_sources_of(const Block& block, uint64_t distance) {
  std::vector<Extent> sources;
  uint64_t position = block.position;
  for (const Copy& copy : block.copies) {
    position += copy.literals;
    // A reverse copy ends with its most distant byte.
    if (position + (copy.reverse ? copy.length : 0) - copy.source >= distance)
      sources.push_back({.offset = copy.source, .size = copy.length});
    position += copy.length;
  }
  return sources;
}

}  // namespace

FarSources::FarSources(const BlockStore& store, uint64_t end, uint64_t distance, const Context& context)
    : page_size_(page_size_for(end - store.start())), pages_(divide_up(end - store.start(), page_size_)) {
  const Phase phase(context, "far sources");
  const auto page_of = [&](uint64_t position) {
    return saturating_subtract(position, store.start()) / page_size_;
  };
  // The blocks are read from the last one. Those that are left can reach the first `open` pages.
  uint64_t open = pages_.size();
  uint64_t far_open = 0;
  const auto note = [&](const std::vector<Extent>& sources) {
    for (const Extent& source : sources) {
      if (source.end() <= store.start()) continue;
      const uint64_t last = std::min(page_of(source.end() - 1), pages_.size() - 1);
      for (uint64_t page = page_of(source.offset); page <= last; ++page) {
        far_open += page < open && !pages_[page] ? 1U : 0U;
        pages_[page] = true;
      }
    }
  };
  OrderedJobs<std::vector<Extent>> jobs(context);
  const size_t first = store.find(std::max(distance, store.start()));
  for (size_t number = store.find(end - 1) + 1; number-- > first;) {
    if (!store[number].stream) continue;
    const uint64_t last_page = page_of(store[number].position + store[number].frame.plain_size - 1);
    while (open > last_page + 1) far_open -= pages_[--open] ? 1U : 0U;
    // The first of several versions holds most of the copies, and nearly all of it is far by then.
    if (far_open >= open - (open / 8)) {
      std::fill_n(pages_.begin(), open, true);
      break;
    }
    const uint64_t memory = store.stream_of(number).codec->largest_decoding_memory();
    jobs.make_room(memory, note);
    jobs.submit(memory, [&store, &context, number, end, distance] {
      return far_sources_of(store.copies(number, end, context).block, distance);
    });
  }
  jobs.drain(note);
}

Extent FarSources::first_run(Extent range) const {
  const auto skip = [&](uint64_t offset, bool far) {
    while (offset < range.end() && is_far(offset) == far) offset += page_size_ - (offset % page_size_);
    return std::min(offset, range.end());
  };
  const uint64_t begin = skip(range.offset, false);
  return {.offset = begin, .size = skip(begin, true) - begin};
}

}  // namespace refrain::longrange
