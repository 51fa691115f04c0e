// Three rounds are under way at once: one is read, the one before it is matched, and the calling thread puts
// the one before that into blocks. Other tasks code the finished blocks, and move old chunks out of the ring.
#include "longrange/match/encode.hpp"

#include <bit>

#include "longrange/format/reference_views.hpp"
#include "longrange/match/earlier_members.hpp"
#include "longrange/match/match_joiner.hpp"
#include "longrange/match/matcher.hpp"
#include "longrange/match/round_reader.hpp"
#include "runtime/resources.hpp"

namespace refrain::longrange {
namespace {

// The three rounds under way, and one that is leaving.
uint64_t least_ring_size(const Settings& settings) {
  return std::max(History::min_ring_size, 4 * Matcher::round_chunks(settings) * chunk_size);
}

// Under a tight limit the table is worth more: digests that do not fit only cost a little temporary space.
uint64_t digest_memory(const Settings& settings) {
  return std::clamp<uint64_t>(settings.table / 8, MiB, CheckedSource::usual_memory);
}

// All but the blocks.
uint64_t matching_memory(const Settings& settings, uint64_t ring_size, uint64_t size) {
  // The parts of a chunk of FASTA, for each chunk that is filtered at once.
  const uint64_t filtering = std::min(size, Matcher::round_chunks(settings) * chunk_size);
  return digest_memory(settings) + filtering + settings.table + Matcher::memory(settings, size) +
         History::memory(ring_size);
}

// The block being coded and the one being built.
uint64_t block_memory(const BlockCodec& codec, uint64_t size) {
  const uint64_t literals = std::min(size, codec.max_literals());
  return codec.memory(Direction::encode, literals, BlockCodec::usual_copies(literals)) + literals;
}

// The ring gets up to half of the memory that is left over, and blocks in flight get the rest.
uint64_t ring_size(const Settings& settings, uint64_t size, uint64_t left_over) {
  // Fresh memory is slow to touch, so only a large input repays more of it with fewer reads of old data.
  const uint64_t wanted = std::max(settings.ring, std::min(size / 8, 64 * MiB));
  return std::bit_floor(std::min(least_ring_size(settings) + (left_over / 2), wanted));
}

class Encoding {
 public:
  // `earlier` holds the members to copy from.
  Encoding(const Settings& settings, const BlockCodec& codec, Source& in, const Replay& replay,
           ChunkFilterer filterer, const WriteBlock& write, Prelude* reference, const BlockStore& earlier,
           bool addition, const Context& context, uint64_t left_over)
      : settings_(settings),
        codec_(codec),
        reference_(reference),
        earlier_(earlier),
        placement_{.start = earlier.next_start(), .addition = addition},
        context_(context),
        reader_(in, replay, filterer, digest_memory(settings), context_),
        old_(left_over / 4),
        history_(ring_size(settings, in.size_hint().value_or(unlimited), left_over), reference, old_),
        block_context_(without(
            context, matching_memory(settings, history_.ring_size(), in.size_hint().value_or(unlimited)) +
                         old_.extra_memory())),
        write_(write),
        builder_(codec, settings.span, placement_.start, [this](Block block) { hold(std::move(block)); }),
        joiner_(history_, builder_),
        matcher_(settings, history_, context_),
        jobs_(without(block_context_, codec.max_literals())) {
    // A huge page costs about as much as thirty small ones.
    if (!addition && in.size_hint().value_or(unlimited) < 128 * KiB) history_.expect_few_bytes();
  }

  void run() {
    index_earlier_data();
    const uint64_t first = history_.begin_member();
    matcher_.begin_input(history_.position_of(first));
    // The first rounds are short, so that the threads start soon and the sampling adapts soon.
    const auto round_at = [&](uint64_t number) {
      return Round{.first = number,
                   .count = std::clamp<size_t>(number - first, 1, Matcher::round_chunks(settings_))};
    };
    Round read = round_at(first);
    Round matched;
    Round joined;
    Background reading(context_);
    Background matching(context_);
    Background retiring(context_);
    history_.retire_for(read.end());
    while (!reader_.at_end() || !matched.chunks.empty() || !joined.chunks.empty()) {
      const Round next = round_at(read.end());
      if (!reader_.at_end()) history_.open_until(read.end());
      matching.start([&] { matched.matches = matcher_.match(matched.chunks); });
      if (!reader_.at_end()) {
        reading.start([&] { read.chunks = reader_.read(history_, read.first, read.count); });
        retiring.start([this, end = next.end()] { retire_for(end); });
      }
      join(joined);
      for (Background* const task : {&matching, &reading, &retiring}) task->wait();
      submit_held();
      joined = std::exchange(matched, std::exchange(read, next));
    }
    joiner_.finish();
    builder_.flush();
    submit_held();
    jobs_.drain([this](EncodedBlock block) { write(std::move(block)); });
  }

 private:
  struct Round {
    uint64_t first = 0;
    size_t count = 0;
    std::vector<FilteredChunk> chunks{};
    RoundMatches matches{};

    [[nodiscard]] uint64_t end() const { return first + count; }
  };

  void index_earlier_data() {
    if (reference_ != nullptr) {
      const Phase phase(context_, "index reference");
      reference_->for_each_stretch([&](Material material, Bytes bytes, uint64_t position) {
        matcher_.index(material, bytes, position);
        context_.poll();
      });
    }
    index_members(earlier_, history_, matcher_, block_context_);
  }

  void retire_for(uint64_t end) {
    const Phase phase(context_, "retire");
    history_.retire_for(end);
  }

  void join(Round& round) {
    const Phase phase(context_, "join");
    auto matches = round.matches.begin();
    uint64_t position = history_.position_of(round.first);
    for (FilteredChunk& chunk : round.chunks) {
      const bool has_code = chunk.filter && !chunk.filter->code.empty();
      builder_.set_max_literals(std::min(codec_.max_literals(), has_code ? settings_.code_block : unlimited));
      if (chunk.filter) builder_.expect_filter(std::move(*chunk.filter));
      for (const uint64_t end = position + chunk.size(); position < end;) {
        position = std::min(position + slice_size, end);
        joiner_.add(*matches++, position);
        announce();
      }
    }
  }

  void announce() {
    announce_work(context_, builder_.position() - announced_position_,
                  builder_.literal_count() - announced_literals_);
    announced_position_ = builder_.position();
    announced_literals_ = builder_.literal_count();
  }

  // A thread that waits takes up other tasks. If this one took a block, no round would begin until that was
  // coded, and large blocks would be coded one at a time. So the last block waits for its round's end, where
  // it goes before the tasks of the next round.
  void hold(Block block) {
    announce();
    submit_held();
    held_ = std::move(block);
  }

  void submit_held() {
    if (held_.span == 0) return;
    Block block = std::exchange(held_, {});
    const uint64_t memory = codec_.memory(Direction::encode, block.literals.size(), block.copies.size());
    require_memory(context_, memory, "longrange", "give it a smaller block");
    jobs_.make_room(memory, [this](EncodedBlock encoded) { write(std::move(encoded)); });
    const Context inner = context_.with_memory(std::max(memory, block_context_.memory / context_.threads));
    jobs_.submit(memory,
                 [this, inner, block = std::move(block)] { return codec_.encode(block, placement_, inner); });
  }

  void write(EncodedBlock block) {
    const Phase phase(context_, "write");
    write_(std::move(block));
  }

  const Settings& settings_;
  const BlockCodec& codec_;
  Prelude* reference_;
  const BlockStore& earlier_;
  Placement placement_;
  Context context_;
  RoundReader reader_;
  OldData old_;
  History history_;
  Context block_context_;
  const WriteBlock& write_;
  BlockBuilder builder_;
  MatchJoiner joiner_;
  Matcher matcher_;
  Block held_;
  OrderedJobs<EncodedBlock> jobs_;
  uint64_t announced_position_ = placement_.start;
  uint64_t announced_literals_ = 0;
};

}  // namespace

uint64_t least_encoding_memory(const Settings& settings, const BlockCodec& codec, uint64_t size) {
  return matching_memory(settings, least_ring_size(settings), size) + block_memory(codec, size);
}

void encode(const Settings& settings, const BlockCodec& codec, Source& in, Sink& out,
            const Context& context) {
  const auto left_beside = [&](uint64_t blocks) {
    return saturating_subtract(context.memory,
                               matching_memory(settings, least_ring_size(settings), unlimited) + blocks);
  };
  uint64_t left_over = left_beside(block_memory(codec, unlimited));
  const auto reference = ReferenceViews::of(context.reference, codec.filters(), left_over / 4);
  BlockStore earlier(reference ? reference->size() : 0);
  const bool is_addition = context.member != nullptr && context.member->reach > 0;
  if (is_addition) earlier.add_members(*context.member, 0, context.member->number, context);
  for (const BlockStore::Stream& stream : earlier.streams())
    left_over = std::min(left_over, left_beside(stream.codec->largest_decoding_memory()));
  FrameWriter frames(out);
  Encoding(
      settings, codec, in, plain_replay(context, in.replay()), ChunkFilterer(codec.filters()),
      [&](const EncodedBlock& block) { frames.write(block); }, reference.get(), earlier, is_addition, context,
      left_over)
      .run();
  frames.finish();
}

void encode_part(const Settings& settings, const BlockCodec& codec, Source& in, Prelude& before,
                 ChunkFilterer filterer, const WriteBlock& write, const Context& context) {
  BlockStore none(before.size());
  Encoding(settings, codec, in, {.file = in.replay()}, filterer, write, &before, none, false, context,
           saturating_subtract(context.memory, least_encoding_memory(settings, codec, unlimited)))
      .run();
}

}  // namespace refrain::longrange
