#include "longrange/format/block_codec.hpp"

#include "longrange/format/copy_streams.hpp"
#include "runtime/parallel.hpp"

namespace refrain::longrange {

BlockCodec::BlockCodec(const Arguments& arguments)
    : literals_(arguments.module<BlockCompressor>("literals")),
      copies_(arguments.module<Coder>("copies")),
      has_quick_copies_(!arguments.text("copies").starts_with("cm")),
      max_literals_(arguments.integer("block")),
      filters_(arguments.text("filters") == "none"    ? Filters::none
               : arguments.text("filters") == "fasta" ? Filters::fasta
                                                      : Filters::x86) {}

uint64_t BlockCodec::memory(Direction direction, uint64_t literal_count, uint64_t copy_count) const {
  const uint64_t held =
      literal_count + (copy_count * sizeof(Copy)) + (filters_ != Filters::none ? 2 * max_filter_bytes : 0);
  return held + literal_count + literals_->memory(direction, literal_count) +
         (std::min(copy_count, copy_batch_size) * copy_batch_bytes) +
         copies_->memory(direction, std::min(copy_count, copy_batch_size));
}

uint64_t BlockCodec::decoding_memory(const BlockLayout& layout, const FrameHeader& frame) const {
  const bool stored = frame.encoded_size - layout.literals_offset == layout.literal_count;
  return stored ? memory(Direction::decode, 0, layout.copy_count) + (2 * layout.literal_count)
                : memory(Direction::decode, layout.literal_count, layout.copy_count);
}

EncodedBlock BlockCodec::encode(const Block& block, Placement placement, const Context& context) const {
  Buffer copies;
  Buffer literals;
  literals.reserve(block.literals.size());
  parallel_for(context, 2, [&](size_t part) {
    if (part == 0) {
      const Phase phase(context, "literals");
      literals_->encode_block(block.literals.bytes(), literals, context);
    } else if (!block.copies.empty()) {
      const Phase phase(context, "copies");
      const auto encoder = copies_->encoder(copies);
      write_copies(block, *encoder);
      encoder->finish();
    }
  });
  Buffer filter_list;
  write_filters(block.filters, block.position, filter_list);
  Buffer filters;
  if (!filter_list.empty()) {
    const auto encoder = copies_->encoder(filters);
    encoder->write_bytes(0, filter_list.bytes());
    encoder->finish();
  }
  // Literals that do not shrink are stored, which their size then shows.
  const Bytes kept = literals.size() < block.literals.size() ? literals.bytes() : block.literals.bytes();
  EncodedBlock encoded{.plain_size = block.span, .bytes = {}};
  encoded.bytes.reserve(BlockLayout::max_header_size + copies.size() + filters.size() + kept.size());
  if (placement.addition) write_varint(encoded.bytes, placement.start / chunk_size);
  write_varint(encoded.bytes, block.literals.size());
  write_varint(encoded.bytes, block.copies.size());
  write_varint(encoded.bytes, copies.size());
  if (filters_ != Filters::none) write_varint(encoded.bytes, filter_list.size());
  if (!filter_list.empty()) write_varint(encoded.bytes, filters.size());
  encoded.bytes.write(copies.bytes());
  encoded.bytes.write(filters.bytes());
  encoded.bytes.write(kept);
  return encoded;
}

BlockLayout BlockCodec::layout(Bytes start, const FrameHeader& frame, bool addition) const {
  Cursor header(start);
  BlockLayout layout;
  if (addition) layout.stated_start = header.varint(max_content_size / chunk_size) * chunk_size;
  layout.literal_count = header.varint(std::min(max_literals(), frame.plain_size));
  layout.copy_count = header.varint(std::min(max_copies(), frame.plain_size - layout.literal_count));
  const uint64_t copies_size = header.varint(layout.copy_count > 0 ? frame.encoded_size : 0);
  if (filters_ != Filters::none) layout.filter_bytes = header.varint(max_filter_bytes);
  // No coder takes more than 16 bytes for a byte, with its tables.
  const uint64_t filters_size = layout.filter_bytes > 0 ? header.varint(16 * max_filter_bytes) : 0;
  layout.copies_offset = start.size() - header.rest().size();
  layout.filters_offset = layout.copies_offset + copies_size;
  layout.literals_offset = layout.filters_offset + filters_size;
  if (layout.literals_offset > frame.encoded_size ||
      frame.encoded_size - layout.literals_offset > layout.literal_count) {
    throw_corrupt("the parts of a block do not add up to its size");
  }
  return layout;
}

BlockLayout BlockCodec::layout(Bytes start, const FrameHeader& frame, Placement placement) const {
  const BlockLayout found = layout(start, frame, placement.addition);
  if (placement.addition && found.stated_start != placement.start - placement.origin)
    throw_corrupt("an addition does not start where the members before it end");
  return found;
}

void BlockCodec::decode_copies(Bytes encoded, const BlockLayout& layout, Block& block, const Context& context,
                               uint64_t end) const {
  if (layout.copy_count == 0) {
    if (layout.literal_count != block.span) throw_corrupt("the literals do not fill their block");
    return;
  }
  const Phase phase(context, "copies");
  MemorySource in(encoded);
  read_copies(*copies_->decoder(in), layout.copy_count, layout.literal_count, end, block);
}

void BlockCodec::decode_filters(Bytes encoded, const BlockLayout& layout, uint64_t start,
                                Block& block) const {
  Buffer list(layout.filter_bytes);
  MemorySource in(encoded);
  if (!list.empty()) copies_->decoder(in)->read_bytes(0, list.bytes());
  block.filters = read_filters(list.bytes(), start, block.position, block.span);
}

Buffer BlockCodec::decode_literals(Bytes encoded, const BlockLayout& layout, const Context& context,
                                   uint64_t wanted) const {
  const Phase phase(context, "literals");
  Buffer literals(layout.literal_count);
  if (encoded.size() == literals.size()) {
    copy_bytes(encoded, literals.bytes());
  } else {
    literals_->decode_prefix(encoded, literals.bytes(), wanted, context);
  }
  return literals;
}

}  // namespace refrain::longrange
