// Lost bytes are zeros in the history, and a list of ranges follows them through the copies.
#include "longrange/decode/salvage.hpp"

#include "compressors/dna/fasta_parts.hpp"
#include "io/streams.hpp"
#include "longrange/decode/decoder.hpp"
#include "longrange/decode/member_state.hpp"
#include "pipeline/salvage.hpp"
#include "runtime/resources.hpp"

namespace refrain::longrange {
namespace {

// The ranges that overlap [begin, end).
std::span<const Extent> overlapping(std::span<const Extent> sorted, uint64_t begin, uint64_t end) {
  const auto first = std::ranges::upper_bound(sorted, begin, {}, &Extent::end);
  return {first,
          std::find_if(first, sorted.end(), [&](const Extent& extent) { return extent.offset >= end; })};
}

void add_loss_of_forward_copy(std::vector<Extent>& lost, const Copy& copy, uint64_t position) {
  // A periodic copy repeats a loss in every period. After so many, the rest of it is given up as a whole.
  constexpr uint64_t max_periods = 1024;
  const uint64_t distance = position - copy.source;
  const uint64_t end = position + copy.length;
  for (uint64_t periods = 0; position < end; ++periods) {
    const uint64_t source = position - distance;
    const uint64_t count = std::min(distance, end - position);
    const auto found = overlapping(lost, source, source + count);
    if (found.empty()) return;
    if (periods == max_periods) {
      add_extent(lost, {.offset = position, .size = end - position});
      return;
    }
    // A copy of them, since the list grows meanwhile.
    for (const Extent& extent : std::vector(found.begin(), found.end())) {
      const uint64_t from = std::max(extent.offset, source);
      add_extent(lost, {.offset = from + distance, .size = std::min(extent.end(), source + count) - from});
    }
    position += count;
  }
}

void add_loss_of_reverse_copy(std::vector<Extent>& lost, const Copy& copy, uint64_t position) {
  const uint64_t source = copy.source;
  const uint64_t source_end = source + copy.length;
  const auto found = overlapping(lost, source, source_end);
  for (const Extent& extent : std::vector(found.rbegin(), found.rend())) {
    const uint64_t to = std::min(extent.end(), source_end);
    add_extent(lost, {.offset = position + (source_end - to), .size = to - std::max(extent.offset, source)});
  }
}

// Whether a filtered chunk has lost only bases, so that the rest of it can still be restored.
bool lacks_only_bases(const DecodedChunk& chunk, const ChunkFilter& filter, const Extent& first_loss) {
  if (filter.fasta_size == 0 || !filter.code.empty()) return false;
  Buffer intact;
  intact.write(filter.overflow);
  intact.write(chunk.bytes.first(saturating_subtract(first_loss.offset, chunk.position)));
  return dna::holds_all_but_bases(intact.bytes());
}

// Restores such a chunk into `plain`, and returns what is lost of that. Those are the bytes that change
// when the lost bases do.
std::vector<Extent> restore_around(const DecodedChunk& chunk, const ChunkFilter& filter,
                                   std::span<const Extent> losses, MutableBytes plain) {
  Buffer changed;
  changed.write(chunk.bytes);
  for (const Extent& loss : losses) {
    const uint64_t from = saturating_subtract(loss.offset, chunk.position);
    std::ranges::fill(
        changed.bytes().first(std::min(loss.end() - chunk.position, plain.size())).subspan(from), 1);
  }
  Buffer other(plain.size());
  restore_chunk(filter, chunk.bytes, plain);
  restore_chunk(filter, changed.bytes(), other.bytes());
  std::vector<Extent> lost;
  for (size_t i = 0; i < plain.size(); ++i) {
    if (plain[i] == other.bytes()[i]) continue;
    // A line break between lost bases is given up too, or every line would be a range of its own.
    const uint64_t position = chunk.position + i;
    const uint64_t from = !lost.empty() && position - lost.back().end() <= 2 ? lost.back().end() : position;
    add_extent(lost, {.offset = from, .size = position + 1 - from});
  }
  return lost;
}

Buffer read_start(const DamagedStream& encoded, const Frame& frame, uint64_t count) {
  return read_range(*encoded.bytes,
                    {.offset = frame.encoded_offset, .size = std::min(frame.encoded_size, count)});
}

void lose_from(std::vector<Extent>& lost, uint64_t begin, uint64_t end) {
  for (; !lost.empty() && lost.back().end() >= begin; lost.pop_back())
    begin = std::min(begin, lost.back().offset);
  add_extent(lost, {.offset = begin, .size = end - begin});
}

// An addition says where it starts. So whatever is missing before it, its copies find the members up to the
// first gap, and the additions since.
Placement place_addition(DecoderState& state, const MemberContext& member, uint64_t stated_start,
                         const Context& context) {
  const uint64_t end =
      state.history ? state.history->position_of(state.history->begin_member()) : state.old.size();
  const size_t first = saturating_subtract(member.number, member.reach);
  uint64_t origin = state.place(member, end).origin;
  const bool has_gap = !state.gaps.empty() && state.gaps.back().member > first;
  uint64_t lost_from = end;
  if (member.follows_some_sources &&
      (has_gap ? origin + stated_start >= end : origin + stated_start == end)) {
    for (; !state.gaps.empty() && state.gaps.back().member > first; state.gaps.pop_back())
      lost_from = state.gaps.back().position;
    // The later additions count from there too, even if no member that is left starts there.
    state.starts.place({.number = first}, origin);
  } else {
    origin = end;
    state.gaps.push_back({.member = member.number, .position = end});
  }
  const uint64_t start = origin + stated_start;
  if (start > end) state.skip_to(start, context);
  lose_from(state.lost, lost_from, start);
  state.starts.place(member, start);
  return {.start = start, .origin = origin, .addition = true};
}

class Salvaging {
 public:
  Salvaging(const BlockCodec& codec, MemberSetting& setting, Placement placement, SalvageSink& out)
      : codec_(codec),
        setting_(setting),
        context_(setting.block_context()),
        lost_(setting.state().lost),
        placement_(placement),
        out_(out),
        decoder_(decoder_at(placement.start)) {}

  void run(const DamagedStream& encoded, const FoundFrames& found) {
    // A quarter is left for the list of losses.
    const Context blocks = context_.with_memory(context_.memory / 4 * 3);
    OrderedJobs<Block> jobs(blocks);
    const auto use = [&](Block block) { execute(std::move(block)); };
    for (const Frame& frame : found.intact) {
      const BlockLayout layout =
          codec_.layout(read_start(encoded, frame, BlockLayout::max_header_size).bytes(), frame, placement_);
      const uint64_t memory = frame.encoded_size + codec_.decoding_memory(layout, frame);
      require_memory(context_, memory, "decoding a block");
      const uint64_t share = std::max(memory, blocks.memory / jobs.max_jobs());
      jobs.make_room(share, use);
      jobs.submit(share, [this, frame, inner = context_.with_memory(share),
                          body = read_start(encoded, frame, unlimited)] {
        return decode_block(codec_, body.bytes(), frame, placement_, frame.plain_offset, inner);
      });
    }
    jobs.drain(use);
    lose_until(placement_.start + found.plain_size);
    size_known_ = found.size_known;
    decoder_->finish();
    // What would have filled the last chunk is not known to be padding.
    const uint64_t end = decoder_->position();
    if (!size_known_)
      add_extent(lost_, {.offset = end, .size = (chunk_size - (found.plain_size % chunk_size)) % chunk_size});
  }

 private:
  std::unique_ptr<Decoder> decoder_at(uint64_t position) {
    return std::make_unique<Decoder>(
        setting_.history(),
        Decoder::Setup{.use = [this](DecodedChunk& chunk) { write(chunk); },
                       .output = setting_.output().after(position - placement_.start)},
        context_);
  }

  void lose_until(uint64_t position) {
    const Extent gap{.offset = decoder_->position(), .size = position - decoder_->position()};
    add_extent(lost_, gap);
    add_extent(lost_blocks_, gap);
    // A few bytes can claim a gap of any size, so the chunks of a long one do not pass through the ring.
    constexpr uint64_t longest_decoded = 64 * chunk_size;
    if (gap.size > longest_decoded) {
      const uint64_t begin = setting_.history().extent_of(gap.offset).second;
      const uint64_t end = setting_.history().extent_of(position).first;
      const uint64_t reference_size = setting_.history().position_of(0);
      add_zeros_until(begin);
      decoder_->finish();
      decoder_.reset();
      setting_.state().skip_to(end - reference_size, context_);
      out_.lose(end - begin);
      decoder_ = decoder_at(end);
    }
    add_zeros_until(position);
  }

  void add_zeros_until(uint64_t position) {
    // A zero, and a copy that repeats it.
    while (decoder_->position() < position) {
      Block zeros{.position = decoder_->position(),
                  .span = std::min(position - decoder_->position(), max_block_span)};
      zeros.literals.push_back(0);
      if (zeros.span > 1)
        zeros.copies.push_back(Copy::along({.offset = 1}, zeros.position + 1, 1, zeros.span - 1));
      decoder_->add(std::move(zeros));
    }
  }

  void execute(Block block) {
    lose_until(block.position);
    uint64_t position = block.position;
    for (const Copy& copy : block.copies) {
      position += copy.literals;
      (copy.reverse ? add_loss_of_reverse_copy : add_loss_of_forward_copy)(lost_, copy, position);
      position += copy.length;
      if (lost_.capacity() * sizeof(Extent) > context_.memory / 4)
        require_memory(context_, 4 * lost_.capacity() * sizeof(Extent), "the list of lost ranges");
    }
    decoder_->add(std::move(block));
  }

  void write(DecodedChunk& chunk) {
    const uint64_t end = chunk.position + chunk.bytes.size();
    const auto losses = overlapping(lost_, chunk.position, end);
    const bool filter_unknown = codec_.filters() != Filters::none &&
                                !overlapping(lost_blocks_, chunk.position, chunk.position + 1).empty();
    const bool cut = !size_known_ && chunk.bytes.size() < chunk_size;
    if (filter_unknown || (chunk.filter && (cut || (!losses.empty() && !lacks_only_bases(chunk, *chunk.filter,
                                                                                         losses.front()))))) {
      out_.lose(chunk.bytes.size());
      chunk.is_replayed = false;
      return;
    }
    if (losses.empty()) {
      chunk.restore();
      out_.write(chunk.content());
      return;
    }
    if (!chunk.filter) {
      write_around(chunk.bytes, chunk.position, losses);
      return;
    }
    Buffer plain(chunk.bytes.size());
    write_around(plain.bytes(), chunk.position, restore_around(chunk, *chunk.filter, losses, plain.bytes()));
  }

  void write_around(Bytes bytes, uint64_t start, std::span<const Extent> losses) {
    size_t done = 0;
    for (const Extent& loss : losses) {
      const size_t from = saturating_subtract(loss.offset, start);
      out_.write(bytes.first(from).subspan(done));
      done = std::min(loss.end() - start, bytes.size());
      out_.lose(done - from);
    }
    out_.write(bytes.subspan(done));
  }

  const BlockCodec& codec_;
  MemberSetting& setting_;
  Context context_;
  std::vector<Extent>& lost_;
  // Those that were lost with their filters.
  std::vector<Extent> lost_blocks_;
  Placement placement_;
  bool size_known_ = true;
  SalvageSink& out_;
  std::unique_ptr<Decoder> decoder_;
};

}  // namespace

bool salvage(const BlockCodec& codec, const DamagedStream& encoded, SalvageSink& out,
             const Context& context) {
  MemberSetting setting(codec, out, context);
  const MemberContext& member = setting.member();
  DecoderState& state = setting.state();
  const FoundFrames found = find_frames(encoded, max_block_span, context.memory / 4);
  std::optional<Placement> placement;
  if (member.reach > 0 && !found.intact.empty()) {
    const Frame& first = found.intact.front();
    const uint64_t start =
        codec.layout(read_start(encoded, first, BlockLayout::max_header_size).bytes(), first, true)
            .stated_start;
    placement = place_addition(state, member, start, context);
  }
  History& history = setting.history();
  // An addition of which nothing is left only adds to what is missing at the end.
  if (member.reach > 0 && !placement && state.open_ended) {
    out.lose(found.plain_size);
    return found.size_known;
  }
  if (!placement) placement = state.place(member, history.position_of(history.begin_member()));
  Salvaging(codec, setting, *placement, out).run(encoded, found);
  state.open_ended = !found.size_known;
  return found.size_known;
}

}  // namespace refrain::longrange
