// The calling thread matches. Meanwhile one task reads, hashes and filters the next chunk, and the others
// code finished blocks.
#include "compressors/longrange/encode.hpp"

#include <bit>

#include "compressors/dna/letters.hpp"
#include "compressors/longrange/decode.hpp"
#include "compressors/longrange/matcher.hpp"
#include "compressors/longrange/reference_views.hpp"
#include "core/resources.hpp"

namespace refrain::longrange {
namespace {

// The digests of the input, the start of the spool, and the matcher's lists with the parts of a chunk of
// FASTA.
constexpr uint64_t fixed_encoding_memory = CheckedSource::memory + Past::memory + (3 * MiB);

// The block being coded and the one being built.
uint64_t block_memory(const BlockCodec& codec, uint64_t size) {
  const uint64_t literals = std::min(size, codec.max_literals());
  return codec.memory(Direction::encode, literals, BlockCodec::usual_copies(literals)) + literals;
}

// The ring gets up to half of the memory that is left over, and blocks in flight get the rest.
uint64_t ring_size(const BlockCodec& codec, uint64_t left_over) {
  // Reading old data again costs little more than a ring too large for the caches.
  const uint64_t wanted = std::max(64 * MiB, 8 * codec.max_literals());
  return std::bit_floor(std::min({History::min_ring_size + (left_over / 2), wanted, 2 * GiB}));
}

// Gives the matcher the samples that it would have taken from an earlier member: those in and next to
// its literals.
void index_literals(const ExecutedChunk& chunk, Matcher& matcher) {
  // The longest window, so that those are found which tell an edited version from its source.
  constexpr uint32_t margin = 64;
  size_t literal_count = 0;
  for (const auto& [begin, end] : chunk.literals) literal_count += end - begin;
  const bool thinly = Matcher::repeats_are_rare(chunk.bytes.size() - literal_count, chunk.bytes.size());
  const Material other = chunk.filter && !chunk.filter->code.empty() ? Material::code : Material::plain;
  for (auto run = chunk.literals.begin(); run != chunk.literals.end();) {
    const size_t begin = saturating_subtract(run->first, margin);
    size_t end = 0;
    for (; run != chunk.literals.end() && (end == 0 || run->first < end + margin); ++run)
      end = std::min<size_t>(run->second + margin, chunk.bytes.size());
    // A long run may pass from text to bases, so it is judged in pieces.
    constexpr size_t piece = 8 * KiB;
    for (size_t at = begin; at < end; at += piece) {
      const Bytes text = chunk.bytes.subspan(at, std::min(piece + margin, end - at));
      matcher.index(dna::looks_like_bases(text) ? Material::bases : other, text, chunk.position + at, thinly);
    }
  }
}

std::unique_ptr<CheckedSource> checked(RandomSource* input) {
  return input != nullptr ? std::make_unique<CheckedSource>(*input, "the input") : nullptr;
}

class Encoding {
 public:
  // `earlier` holds the members to copy from.
  Encoding(const Settings& settings, const BlockCodec& codec, Source& in, Passage* passage,
           ChunkFilterer filterer, const WriteBlock& write, Prelude* reference, BlockStore& earlier,
           bool addition, const Context& context, uint64_t left_over)
      : settings_(settings),
        codec_(codec),
        in_(in),
        reference_(reference),
        earlier_(earlier),
        placement_{.start = earlier.next_start(), .addition = addition},
        context_(context),
        passage_(passage),
        reread_(checked(passage != nullptr ? passage : in.replay())),
        past_(Past::Spooling::always, left_over / 4),
        history_(ring_size(codec, left_over), reference, past_),
        block_context_(context.with_memory(saturating_subtract(
            context.memory, fixed_encoding_memory + settings.table + History::memory(history_.ring_size())))),
        filterer_(filterer),
        write_(write),
        builder_(codec, settings.span, placement_.start, [this](Block block) { submit(std::move(block)); }),
        matcher_(settings, history_, builder_),
        jobs_(context.with_memory(saturating_subtract(block_context_.memory, codec.max_literals()))),
        reading_(context) {}

  void run() {
    index_earlier_data();
    first_chunk_ = history_.begin_member();
    reading_.start([this] { read_chunk(first_chunk_); });
    for (uint64_t number = first_chunk_;; ++number) {
      reading_.wait();
      FilteredChunk chunk = std::move(read_);
      const bool last = read_size_ < chunk_size;
      if (!last) reading_.start([this, number] { read_chunk(number + 1); });
      history_.set_current(number);
      match(std::move(chunk));
      if (last) break;
    }
    matcher_.finish();
    builder_.flush();
    jobs_.drain([this](const EncodedBlock& block) { write(block); });
  }

 private:
  void index_earlier_data() {
    if (reference_ != nullptr) {
      const Phase phase(context_, "index reference");
      reference_->for_each_stretch([&](Material material, Bytes bytes, uint64_t position) {
        matcher_.index(material, bytes, position);
        context_.poll();
      });
    }
    const auto index = [&](const ExecutedChunk& chunk) {
      const Phase phase(context_, "index archive");
      index_literals(chunk, matcher_);
      return Replay{};
    };
    replay(earlier_, history_, unlimited, {.use = index, .list_literals = true}, block_context_);
  }

  void read_chunk(uint64_t number) {
    // Small enough to be hashed while still in the cache.
    constexpr size_t step = 256 * KiB;
    const Phase phase(context_, "read");
    read_size_ = 0;
    for (bool full = true; full && read_size_ < chunk_size;) {
      const MutableBytes room = history_.chunk(number).subspan(read_size_, step);
      const size_t got = in_.fill(room);
      if (reread_) reread_->record(room.first(got));
      read_size_ += got;
      full = got == step;
    }
    read_ = filterer_.apply(history_.chunk(number).first(read_size_), history_.position_of(number));
    history_.complete(read_size_, {.file = read_.filter ? nullptr : reread_.get(),
                                   .offset = (number - first_chunk_) * chunk_size,
                                   .passage = passage_});
  }

  void match(FilteredChunk chunk) {
    const Phase phase(context_, "match");
    const bool has_code = chunk.filter && !chunk.filter->code.empty();
    builder_.set_max_literals(std::min(codec_.max_literals(), has_code ? settings_.code_block : unlimited));
    if (chunk.filter) builder_.expect_filter(std::move(*chunk.filter));
    matcher_.match(chunk.stretches);
  }

  void submit(Block block) {
    const uint64_t memory = codec_.memory(Direction::encode, block.literals.size(), block.copies.size());
    require_memory(context_, memory, "longrange", "give it a smaller block");
    jobs_.make_room(memory, [this](const EncodedBlock& encoded) { write(encoded); });
    const Context inner = context_.with_memory(std::max(memory, block_context_.memory / context_.threads));
    jobs_.submit(memory,
                 [this, inner, block = std::move(block)] { return codec_.encode(block, placement_, inner); });
  }

  void write(const EncodedBlock& block) {
    const Phase phase(context_, "write");
    write_(block);
  }

  const Settings& settings_;
  const BlockCodec& codec_;
  Source& in_;
  Prelude* reference_;
  BlockStore& earlier_;
  Placement placement_;
  Context context_;
  const Passage* passage_;
  std::unique_ptr<CheckedSource> reread_;
  Past past_;
  History history_;
  Context block_context_;
  ChunkFilterer filterer_;
  const WriteBlock& write_;
  BlockBuilder builder_;
  Matcher matcher_;
  uint64_t first_chunk_ = 0;
  // The chunk that was read last.
  size_t read_size_ = 0;
  FilteredChunk read_;
  OrderedJobs<EncodedBlock> jobs_;
  Background reading_;
};

}  // namespace

uint64_t least_encoding_memory(const Settings& settings, const BlockCodec& codec, uint64_t size) {
  return fixed_encoding_memory + settings.table + History::memory(History::min_ring_size) +
         block_memory(codec, size);
}

void encode(const Settings& settings, const BlockCodec& codec, Source& in, Sink& out,
            const Surroundings& surroundings, const Context& context) {
  const auto left_beside = [&](uint64_t blocks) {
    return saturating_subtract(context.memory, least_encoding_memory(settings, codec, 0) + blocks);
  };
  uint64_t left_over = left_beside(block_memory(codec, unlimited) - block_memory(codec, 0));
  const auto reference = ReferenceViews::of(context.reference, codec.filters(), left_over / 4);
  BlockStore earlier(reference ? reference->size() : 0);
  if (surroundings.reach > 0) earlier.add_members(surroundings, surroundings.number, context);
  for (const BlockStore::Stream& stream : earlier.streams())
    left_over = std::min(left_over, left_beside(stream.codec->largest_decoding_memory()));
  FrameWriter frames(out);
  Encoding(
      settings, codec, in, surroundings.passage, ChunkFilterer(codec.filters()),
      [&](const EncodedBlock& block) { frames.write(block); }, reference.get(), earlier,
      surroundings.reach > 0, context, left_over)
      .run();
  frames.finish();
}

void encode_part(const Settings& settings, const BlockCodec& codec, Source& in, Prelude& before,
                 ChunkFilterer filterer, const WriteBlock& write, const Context& context) {
  BlockStore none(before.size());
  Encoding(settings, codec, in, nullptr, filterer, write, &before, none, false, context,
           saturating_subtract(context.memory, least_encoding_memory(settings, codec, unlimited)))
      .run();
}

}  // namespace refrain::longrange
