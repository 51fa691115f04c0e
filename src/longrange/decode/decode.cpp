// The calling thread shares out the copies. Meanwhile one task writes the previous batch of chunks, and the
// others decode the coming blocks.
#include "longrange/decode/decode.hpp"

#include "io/streams.hpp"
#include "longrange/decode/far_copies.hpp"
#include "longrange/decode/kept.hpp"

namespace refrain::longrange {
namespace {

using Seconds = std::chrono::duration<double>;

// With this and the ring, the default level stays within 256 MiB.
constexpr uint64_t far_copies_memory = 88 * MiB;

class Decoding {
 public:
  // `store` is null if the archive cannot be read again. `output` is where `out` can be.
  Decoding(const BlockCodec& codec, Kept& kept, BlockStore* store, Sink& out, Replay output,
           const Context& context)
      : codec_(codec), kept_(kept), store_(store), out_(out), output_(output), context_(context) {}

  void run(Source& in, const std::function<Placement(uint64_t start)>& place) {
    History& history = kept_.prepare_history(codec_, output_.file != nullptr, context_);
    const Context blocks = context_.with_memory(
        saturating_subtract(context_.memory, fixed_decoding_memory(codec_, history.ring_size())));
    if (store_ == nullptr) {
      kept_.past.set_spooling(Past::Spooling::always);
    } else if (blocks.memory + History::readers_memory(history.ring_size()) <
               2 * codec_.largest_decoding_memory()) {
      // A sweep may lack room for a block beside those that wait, so it is only the second choice.
      kept_.past.set_spooling(Past::Spooling::while_possible);
    } else if (!std::exchange(kept_.chose_spooling, true)) {
      kept_.past.set_spooling(Past::Spooling::never);
    }

    const uint64_t start = history.position_of(history.begin_member());
    BlockReader reader(codec_, in, place(start), blocks);
    ChunkWriter writer(out_, output_, start);
    Executor::Hooks hooks{.use = [&](std::span<ExecutedChunk> chunks) {
      const Phase phase(context_, "write");
      writer.write(chunks, context_);
    }};
    std::optional<FarCopies> far;
    if (store_ != nullptr) {
      far.emplace(*store_, history);
      hooks.fetch_missing = [&](uint64_t number) {
        return fetch_missing(*far, history, number,
                             blocks.with_memory(saturating_subtract(blocks.memory, reader.pause())));
      };
    }
    Executor executor(history, context_, hooks);
    const auto next_block = [&] {
      try {
        return reader.next();
      } catch (const Error& error) {
        if (error.code() == ErrorCode::corrupt) executor.finish_early();
        throw;
      }
    };
    for (auto asked = std::chrono::steady_clock::now(); auto block = next_block();
         asked = std::chrono::steady_clock::now()) {
      spool_if_slow(*block, std::chrono::steady_clock::now() - asked);
      if (far) far->check(*block);
      executor.execute(std::move(*block));
    }
    executor.finish();
  }

 private:
  // With a slow model, even one sweep takes longer than writing a spool. zstd decodes ten times as fast
  // as this, and LZMA at most half as fast. The allowance covers the start of the threads.
  void spool_if_slow(const Block& block, Seconds waited) {
    constexpr double least_literals_per_second = 120e6;
    constexpr Seconds allowance{0.2};
    lag_ += waited - Seconds(static_cast<double>(block.literals.size()) / least_literals_per_second);
    if (lag_ > allowance && kept_.past.is_complete() && !kept_.past.is_spooling())
      kept_.past.set_spooling(Past::Spooling::while_possible);
  }

  // Each sweep may decode all earlier literals again. On a very large archive or with a slow model, it is
  // quicker to decode everything once more into a spool. The output is the same either way.
  [[nodiscard]] bool rereading_is_slow(uint64_t decoded) const {
    // About what writing the content to a file would add.
    const Seconds writing{static_cast<double>(decoded) / 1e9};
    const Seconds decoding = std::chrono::steady_clock::now() - kept_.began - kept_.rereading;
    return kept_.rereading > (2 * (decoding + writing)) + Seconds(1);
  }

  uint64_t fetch_missing(FarCopies& far, History& history, uint64_t number, Context context) {
    // The cache of pages stays empty unless some old chunks can be read directly.
    if (output_.file == nullptr && history.reference() == nullptr && kept_.past.spooled_size() == 0)
      context.memory += History::readers_memory(history.ring_size());
    const Context sweep = context.with_memory(
        std::min(context.memory, std::max(far_copies_memory, 3 * codec_.largest_decoding_memory())));
    const auto can_spool = [&] { return !kept_.gave_up_rereading && File::can_make_temporary(); };
    if (!rereading_is_slow(number * chunk_size) || !can_spool()) {
      const auto began = std::chrono::steady_clock::now();
      const auto end = far.fetch(number, sweep);
      kept_.rereading += std::chrono::steady_clock::now() - began;
      if (end) return *end;
      if (!can_spool())
        throw Error(ErrorCode::memory_limit,
                    "decoding without a temporary file needs more memory; raise --memory, or set TMPDIR to a "
                    "writable directory");
    }
    kept_.gave_up_rereading = true;
    history.start_over();
    const auto fetch_if_spool_fails = [&](uint64_t first) {
      return fetch_missing(far, history, first, context.with_memory(context.memory / 2));
    };
    replay(*store_, history, history.position_of(number),
           {.use = [](std::span<ExecutedChunk> /*chunks*/) {}, .fetch_missing = fetch_if_spool_fails},
           context);
    history.begin_member();
    return kept_.past.is_complete() ? number : fetch_if_spool_fails(number);
  }

  const BlockCodec& codec_;
  Kept& kept_;
  BlockStore* store_;
  Sink& out_;
  Replay output_;
  const Context& context_;
  Seconds lag_{};
};

// Null if the archive cannot be read again. If its index is damaged, it is left to the reading in order
// to get as far as it can.
BlockStore* open_store(Kept& kept, const std::shared_ptr<const BlockCodec>& codec, bool in_lineage,
                       const Surroundings& surroundings, const Context& context) {
  if (!surroundings.stored) return nullptr;
  try {
    if (in_lineage) {
      kept.store.add_members(surroundings, surroundings.number + 1, context);
    } else {
      if (surroundings.reach > 0) kept.store.add_members(surroundings, surroundings.number, context);
      kept.store.add(
          codec, [&] { return surroundings.stored(surroundings.number).payload; }, surroundings, context);
    }
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt || (surroundings.reach > 0 && !in_lineage)) throw;
    return nullptr;
  }
  return &kept.store;
}

// The members before the last stream of the store are not decoded, but fetched from where needed.
void decode_last(Kept& kept, BlockStore& store, Source& in, Sink& out, Replay output,
                 const Context& context) {
  const BlockStore::Stream& stream = store.streams().back();
  kept.skip_chunks((stream.placement.start - store.start()) / chunk_size, false, context);
  Decoding(*stream.codec, kept, &store, out, output, context).run(in, [&](uint64_t /*start*/) {
    return stream.placement;
  });
}

}  // namespace

uint64_t least_decoding_memory(const BlockCodec& codec, uint64_t size) {
  const uint64_t literals = std::min(size, codec.max_literals());
  return fixed_decoding_memory(codec, History::min_ring_size) +
         codec.memory(Direction::decode, literals, BlockCodec::usual_copies(literals));
}

void decode(const std::shared_ptr<const BlockCodec>& codec, Source& in, Sink& out,
            const Surroundings& surroundings, const Context& context) {
  const MemberSetting member(*codec, surroundings, context);
  Kept& kept = member.kept();
  BlockStore* const store =
      open_store(kept, codec, member.lineage() != nullptr, surroundings, member.context());
  if (member.lineage() == nullptr && store != nullptr) {
    decode_last(kept, *store, in, out, member.output(out), member.context());
    return;
  }
  Decoding(*codec, kept, store, out, member.output(out), member.context()).run(in, [&](uint64_t start) {
    return kept.place(surroundings, start);
  });
}

void decode_stored(BlockStore& store, Sink& out, const Context& context) {
  Kept kept(store.start(), 0);
  const auto encoded = store.streams().back().open();
  Slice in(*encoded);
  decode_last(kept, store, in, out, {.file = out.replay()}, context);
}

void replay(BlockStore& store, History& history, uint64_t stop, const Executor::Hooks& hooks,
            const Context& context) {
  store.begin_pass();
  for (const BlockStore::Stream& stream : store.streams()) {
    if (stream.placement.start >= stop) break;
    const auto encoded = stream.open();
    Slice in(*encoded);
    BlockReader reader(*stream.codec, in, stream.placement, context);
    Executor executor(history, context, hooks);
    while (auto block = executor.position() < stop ? reader.next() : std::nullopt)
      executor.execute(std::move(*block), stop);
    executor.finish();
  }
}

}  // namespace refrain::longrange
