#include "longrange/decode/block_store.hpp"

#include <algorithm>

#include "pipeline/instantiate.hpp"
#include "runtime/resources.hpp"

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

void BlockStore::add_members(const Surroundings& surroundings, size_t end, const Context& context) {
  for (; members_seen_ < end; ++members_seen_) {
    const size_t number = members_seen_;
    const StoredMember member = surroundings.stored(number);
    // The other stages need not even exist here.
    const Spec last{parse_archived(member.spec).back()};
    if (member.has_reference || last.front().name != "longrange") continue;
    const std::string text = format_spec(last, Versions::shown);
    auto& codec = codecs_[text];
    if (!guard_) guard_ = std::make_unique<ExpansionGuard>(context);
    if (!codec)
      codec = std::make_shared<BlockCodec>(*archived_arguments(resolve_archived(text).front(), *guard_));
    add(
        codec, [stored = surroundings.stored, number] { return stored(number).payload; },
        {.number = number, .reach = member.reach}, context);
  }
}

void BlockStore::add(std::shared_ptr<const BlockCodec> codec,
                     std::function<std::shared_ptr<RandomSource>()> open, const Surroundings& surroundings,
                     const Context& context) {
  const FrameIndex index(*open(), max_block_span,
                         saturating_subtract(context.memory, entries_.size() * sizeof(Entry)) / 4);
  const uint64_t start = next_start();
  if (start + index.plain_size() > max_content_size) throw_corrupt("the content has an impossible size");
  if (start > end_) {
    Entry& gap = entries_.emplace_back(Entry{.position = end_, .frame = {}, .stream = std::nullopt});
    gap.frame.plain_size = start - end_;
  }
  for (const Frame& frame : index.frames())
    entries_.push_back({.position = start + frame.plain_offset, .frame = frame, .stream = streams_.size()});
  streams_.push_back({.codec = std::move(codec),
                      .open = std::move(open),
                      .placement = member_starts_.place(surroundings, start)});
  end_ = start + index.plain_size();
}

size_t BlockStore::find(uint64_t position) const {
  return static_cast<size_t>(std::ranges::upper_bound(entries_, position, {}, &Entry::position) -
                             entries_.begin()) -
         1;
}

const SearchableBlock& BlockStore::get(size_t number, uint64_t end, const Context& context) {
  // The list is searched from its front, and a reader rarely returns to more blocks than these.
  constexpr size_t max_kept = 256;
  constexpr uint64_t max_kept_memory = 64 * MiB;
  if (!keeping_) {
    if (std::exchange(has_ahead_, false) && ahead_.number == number) {
      std::swap(reused_, ahead_);
    } else {
      decode_copies(read_copies(number, reused_, context).bytes(), end, reused_, context);
    }
    return reused_;
  }
  const auto found = std::ranges::find(latest_, number, &SearchableBlock::number);
  if (found != latest_.end()) {
    latest_.splice(latest_.begin(), latest_, found);
    return latest_.front();
  }
  SearchableBlock loaded{.literals = std::make_shared<Buffer>()};
  decode_copies(read_copies(number, loaded, context).bytes(), unlimited, loaded, context);
  latest_.push_front(std::move(loaded));
  held_ += memory_of(latest_.front());
  while (latest_.size() > max_kept ||
         (latest_.size() > 1 && held_ > std::min(context.memory / 4, max_kept_memory))) {
    held_ -= memory_of(latest_.back());
    latest_.pop_back();
  }
  return latest_.front();
}

std::function<void()> BlockStore::read_ahead(size_t number, const Context& context) {
  if (keeping_) return [] {};
  has_ahead_ = false;
  return [this, context, encoded = std::make_shared<Buffer>(read_copies(number, ahead_, context))] {
    decode_copies(encoded->bytes(), unlimited, ahead_, context);
    has_ahead_ = true;
  };
}

Buffer BlockStore::read_copies(size_t number, SearchableBlock& searchable, const Context& context) {
  const Frame& frame = entries_[number].frame;
  searchable.number = number;
  const BlockLayout parts = searchable.layout = layout(number);
  require_memory(context, frame.encoded_size + stream_of(number).codec->decoding_memory(parts, frame),
                 "decoding a block");
  return read(number, parts.copies_offset, parts.filters_offset);
}

void BlockStore::decode_copies(Bytes encoded, uint64_t end, SearchableBlock& searchable,
                               const Context& context) const {
  const Entry& entry = entries_[searchable.number];
  const Stream& stream = stream_of(searchable.number);
  const uint64_t origin = stream.placement.origin;
  Block& block = searchable.block;
  block.position = entry.position - origin;
  block.span = entry.frame.plain_size;
  block.copies.clear();
  searchable.starts.clear();
  stream.codec->decode_copies(encoded, searchable.layout, block, context, end - origin);
  block.shift(origin);
  SearchableBlock::Start next{};
  searchable.starts.reserve(block.copies.size() + 1);
  for (const Copy& copy : block.copies) {
    searchable.starts.push_back(next);
    next = {.offset = next.offset + copy.literals + copy.length, .literal = next.literal + copy.literals};
  }
  searchable.starts.push_back(next);
}

Buffer BlockStore::encoded_literals(const SearchableBlock& searchable) {
  return read(searchable.number, searchable.layout.literals_offset,
              entries_[searchable.number].frame.encoded_size);
}

std::vector<ChunkFilter> BlockStore::filters(size_t number) {
  const Stream& stream = stream_of(number);
  if (stream.codec->filters() == Filters::none) return {};
  const BlockLayout parts = layout(number);
  Block block{.position = entries_[number].position, .span = entries_[number].frame.plain_size};
  stream.codec->decode_filters(read(number, parts.filters_offset, parts.literals_offset).bytes(), parts,
                               stream.placement.start, block);
  return std::move(block.filters);
}

BlockLayout BlockStore::layout(size_t number) {
  const Frame& frame = entries_[number].frame;
  return stream_of(number).codec->layout(
      read(number, 0, std::min(frame.encoded_size, BlockLayout::max_header_size)).bytes(), frame,
      stream_of(number).placement);
}

Buffer BlockStore::read(size_t number, uint64_t begin, uint64_t end) {
  const Entry& entry = entries_[number];
  if (open_stream_ != entry.stream) {
    open_ = stream_of(number).open();
    open_stream_ = entry.stream;
  }
  Buffer bytes(end - begin);
  open_->read_at(entry.frame.encoded_offset + begin, bytes.bytes());
  return bytes;
}

}  // namespace refrain::longrange
