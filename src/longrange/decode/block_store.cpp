#include "longrange/decode/block_store.hpp"

#include <algorithm>
#include <map>

#include "io/streams.hpp"
#include "pipeline/instantiate.hpp"
#include "runtime/resources.hpp"

namespace refrain::longrange {

void BlockStore::add_members(const MemberContext& archive, size_t first, size_t end, const Context& context) {
  if (!guard_) guard_ = std::make_unique<ExpansionGuard>(context);
  // Members with the same spec share one.
  std::map<std::string, std::shared_ptr<const BlockCodec>> codecs;
  for (size_t number = first; number < end; ++number) {
    const StoredMember member = archive.stored(number);
    // The other stages need not even exist here.
    const Spec last{parse_archived(member.spec).back()};
    if (member.has_reference || last.front().name != "longrange") continue;
    const std::string text = format_spec(last, Versions::shown);
    auto& codec = codecs[text];
    if (!codec)
      codec = std::make_shared<BlockCodec>(
          *arguments_of(resolve_archived(text).front(), Direction::decode, guard_.get()));
    add(codec, member.payload, {.number = number, .reach = member.reach}, context);
  }
}

void BlockStore::add(std::shared_ptr<const BlockCodec> codec, std::shared_ptr<RandomSource> encoded,
                     const MemberContext& member, const Context& context) {
  const FrameIndex index(*encoded, max_block_span,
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
                      .encoded = std::move(encoded),
                      .placement = member_starts_.place(member, start)});
  end_ = start + index.plain_size();
}

size_t BlockStore::find(uint64_t position) const {
  return static_cast<size_t>(std::ranges::upper_bound(entries_, position, {}, &Entry::position) -
                             entries_.begin()) -
         1;
}

BlockLayout BlockStore::layout(size_t number) const {
  const Frame& frame = entries_[number].frame;
  return stream_of(number).codec->layout(
      read(number, 0, std::min(frame.encoded_size, BlockLayout::max_header_size)).bytes(), frame,
      stream_of(number).placement);
}

BlockCopies BlockStore::copies(size_t number, uint64_t end, const Context& context) const {
  const Entry& entry = entries_[number];
  const Stream& stream = stream_of(number);
  const uint64_t origin = stream.placement.origin;
  BlockCopies copies{.layout = layout(number),
                     .block = {.position = entry.position - origin, .span = entry.frame.plain_size}};
  const BlockLayout& parts = copies.layout;
  require_memory(context, parts.filters_offset + stream.codec->decoding_memory(parts, entry.frame),
                 "decoding a block");
  stream.codec->decode_copies(read(number, parts.copies_offset, parts.filters_offset).bytes(), parts,
                              copies.block, context, end - origin);
  copies.block.shift(origin);
  return copies;
}

Buffer BlockStore::literals(size_t number, const BlockLayout& layout, uint64_t wanted,
                            const Context& context) const {
  const Buffer encoded = read(number, layout.literals_offset, entries_[number].frame.encoded_size);
  return stream_of(number).codec->decode_literals(encoded.bytes(), layout, context, wanted);
}

std::vector<ChunkFilter> BlockStore::filters(size_t number) const {
  const Stream& stream = stream_of(number);
  if (stream.codec->filters() == Filters::none) return {};
  const BlockLayout parts = layout(number);
  Block block{.position = entries_[number].position, .span = entries_[number].frame.plain_size};
  stream.codec->decode_filters(read(number, parts.filters_offset, parts.literals_offset).bytes(), parts,
                               stream.placement.start, block);
  return std::move(block.filters);
}

Buffer BlockStore::read(size_t number, uint64_t begin, uint64_t end) const {
  return read_range(*stream_of(number).encoded,
                    {.offset = entries_[number].frame.encoded_offset + begin, .size = end - begin});
}

}  // namespace refrain::longrange
