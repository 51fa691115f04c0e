#include "compressors/longrange/block_store.hpp"

#include <algorithm>

#include "core/resources.hpp"

namespace refrain::longrange {
namespace {

uint64_t memory_of(const SearchableBlock& searchable) {
  return searchable.layout.literal_count +
         (searchable.starts.size() * (sizeof(Copy) + sizeof(SearchableBlock::Start)));
}

}  // namespace

size_t SearchableBlock::find(uint64_t position, size_t from) const {
  const uint64_t offset = position - block.position;
  size_t first = from;
  for (size_t stride = 1; starts[first].offset > offset; stride *= 2) {
    from = first;
    first -= std::min(stride, first);
  }
  const auto between = std::span(starts).subspan(first, from - first + 1);
  return first +
         static_cast<size_t>(std::ranges::upper_bound(between, offset, {}, &Start::offset) -
                             between.begin()) -
         1;
}

BlockStore::BlockStore(const BlockCodec& codec, RandomSource& encoded, uint64_t start, const Context& context)
    : codec_(codec),
      encoded_(encoded),
      start_(start),
      context_(context),
      index_(encoded, max_block_span, context.memory) {}

const SearchableBlock& BlockStore::get(size_t number, uint64_t end) {
  constexpr size_t max_kept = 256;
  if (!keeping_) {
    load(number, end, reused_);
    return reused_;
  }
  const auto found = std::ranges::find(latest_, number, &SearchableBlock::number);
  if (found != latest_.end()) {
    latest_.splice(latest_.begin(), latest_, found);
    return latest_.front();
  }
  SearchableBlock loaded{.literals = std::make_shared<Buffer>()};
  load(number, unlimited, loaded);
  latest_.push_front(std::move(loaded));
  held_ += memory_of(latest_.front());
  while (latest_.size() > max_kept ||
         (latest_.size() > 1 && held_ > std::min(context_.memory / 4, 64 * MiB))) {
    held_ -= memory_of(latest_.back());
    latest_.pop_back();
  }
  return latest_.front();
}

void BlockStore::load(size_t number, uint64_t end, SearchableBlock& searchable) {
  const Frame& frame = index_[number];

  searchable.number = number;
  const BlockLayout layout = searchable.layout = codec_.layout(
      read(frame, 0, std::min(frame.encoded_size, BlockLayout::max_header_size)).bytes(), frame);
  require_memory(
      context_,
      frame.encoded_size + codec_.memory(Direction::decode, layout.literal_count, layout.copy_count),
      "decoding a block");
  Block& block = searchable.block;
  block.position = start_ + frame.plain_offset;
  block.span = frame.plain_size;
  block.copies.clear();
  searchable.starts.clear();
  codec_.decode_copies(read(frame, layout.copies_offset, layout.literals_offset).bytes(), layout, block,
                       context_, end);
  SearchableBlock::Start next{};
  searchable.starts.reserve(block.copies.size() + 1);
  for (const Copy& copy : block.copies) {
    searchable.starts.push_back(next);
    next = {.offset = next.offset + copy.literals + copy.length, .literal = next.literal + copy.literals};
  }
  searchable.starts.push_back(next);
}

Buffer BlockStore::encoded_literals(const SearchableBlock& searchable) {
  const Frame& frame = index_[searchable.number];
  return read(frame, searchable.layout.literals_offset, frame.encoded_size);
}

Buffer BlockStore::read(const Frame& frame, uint64_t begin, uint64_t end) {
  Buffer bytes(end - begin);
  encoded_.read_at(frame.encoded_offset + begin, bytes.bytes());
  return bytes;
}

}  // namespace refrain::longrange
