// Where old bytes come from is settled before the first block:
//
//  1. An output that can be read back has them, except for filtered chunks.
//  2. All else goes to a spool as it leaves the ring. If the archive is a file, its copies are read first, so
//     that only the sources of far copies are kept.
//  3. What the spool has no room for is traced in the archive.
#include "longrange/decode/decode.hpp"

#include "longrange/decode/decoder.hpp"
#include "longrange/decode/member_state.hpp"

namespace refrain::longrange {
namespace {

// With this and the ring, the default level stays within 256 MiB.
constexpr uint64_t usual_tracing_memory = 64 * MiB;

// Whatever fails here, reading in order gets as far as it can without it, and then says what is wrong.
template <typename Work>
bool is_possible(const Work& work) {
  try {
    work();
    return true;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::cancelled) throw;
    return false;
  }
}

// Does that for all members of the job at once.
void look_ahead(const std::shared_ptr<const BlockCodec>& codec, MemberSetting& setting,
                const Context& context) {
  const MemberContext& member = setting.member();
  const History& history = setting.history();
  DecoderState& state = setting.state();
  BlockStore& store = state.store.emplace(history.position_of(0));
  const bool is_whole = is_possible([&] {
    if (member.carried != nullptr) {
      store.add_members(member, member.first, member.end, context);
    } else {
      store.add(codec, member.stored(member.number).payload, member, context);
    }
  });
  if (!is_whole) return;
  const uint64_t last_start = store.streams().back().placement.start;
  const uint64_t end = last_start + std::min(store.end() - last_start, member.wanted);
  const uint64_t distance = Decoder::near_distance(history);
  // Decoding the copies twice must take less time than it saves.
  const auto is_quick = [](const BlockStore::Stream& stream) { return stream.codec->has_quick_copies(); };
  const bool is_replayed = setting.output().file != nullptr && !setting.output().holds;
  std::optional<FarSources> far;
  if (end - store.start() > distance && !is_replayed && std::ranges::all_of(store.streams(), is_quick))
    is_possible([&] { far.emplace(store, end, distance, context); });
  state.old.keep_less(std::move(far));
}

}  // namespace

void decode(const std::shared_ptr<const BlockCodec>& codec, Source& in, Sink& out, const Context& context) {
  MemberSetting setting(*codec, out, context);
  DecoderState& state = setting.state();
  History& history = setting.history();
  const Context blocks = setting.block_context();
  if (setting.member().stored && !state.store) look_ahead(codec, setting, blocks);

  const uint64_t start = history.position_of(history.begin_member());
  BlockReader reader(*codec, in, state.place(setting.member(), start), blocks);
  const auto tracing_context = [&] {
    const uint64_t wanted = std::max(usual_tracing_memory, 3 * codec->largest_decoding_memory());
    return blocks.with_memory(std::min(wanted, saturating_subtract(blocks.memory, reader.pause())));
  };
  Decoder decoder(history,
                  {.use = [&](const DecodedChunk& chunk) { out.write(chunk.content()); },
                   .restores = true,
                   .output = setting.output(),
                   .archive = state.store && state.store->end() > start ? &*state.store : nullptr,
                   .tracing_context = tracing_context},
                  context);
  const auto next_block = [&] {
    try {
      return reader.next();
    } catch (const Error& error) {
      if (error.code() == ErrorCode::corrupt) decoder.finish_early();
      throw;
    }
  };
  while (auto block = next_block()) decoder.add(std::move(*block));
  decoder.finish();
}

}  // namespace refrain::longrange
