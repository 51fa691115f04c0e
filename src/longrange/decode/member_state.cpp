#include "longrange/decode/member_state.hpp"

#include "longrange/decode/decoder.hpp"
#include "runtime/resources.hpp"

namespace refrain::longrange {
namespace {

// Reading old data again costs little more than a ring that is too large for the caches.
constexpr uint64_t max_ring_size = 64 * MiB;

// What decoding needs besides its blocks.
uint64_t fixed_memory(const BlockCodec& codec, uint64_t ring_size) {
  return History::memory(ring_size) + Decoder::memory(codec, ring_size);
}

uint64_t ample_memory(const BlockCodec& codec, uint64_t ring_size) {
  return fixed_memory(codec, ring_size) + (2 * codec.largest_decoding_memory());
}

}  // namespace

uint64_t least_decoding_memory(const BlockCodec& codec, uint64_t size) {
  const uint64_t literals = std::min(size, codec.max_literals());
  return fixed_memory(codec, History::min_ring_size) +
         codec.memory(Direction::decode, literals, BlockCodec::usual_copies(literals));
}

void DecoderState::release_memory() {
  if (history) history->retire_all();
  history.reset();
}

Placement DecoderState::place(const MemberContext& member, uint64_t start) {
  const size_t gap = std::max(member.last_gap, std::exchange(open_ended, false) ? last_member + 1 : 0);
  if (gap > std::exchange(last_member, member.number)) gaps.push_back({.member = gap, .position = start});
  return starts.place(member, start);
}

void DecoderState::skip_to(uint64_t position, const Context& context) {
  require_memory(context, position / chunk_size * OldData::chunk_memory, "the record of the lost content");
  release_memory();
  while (old.size() < position) old.append({}, {}, {});
}

MemberSetting::MemberSetting(const BlockCodec& codec, Sink& out, const Context& given)
    : codec_(codec),
      context_(given),
      views_(ReferenceViews::of(given.reference, codec.filters(), given.memory / 4)),
      member_(given.member != nullptr ? *given.member : MemberContext()),
      output_(plain_replay(given, out.replay())) {
  std::unique_ptr<CarriedState>& place = member_.carried != nullptr ? *member_.carried : own_state_;
  // Memory that neither the ring nor any blocks will take is quicker than a temporary file.
  const uint64_t spare = saturating_subtract(given.memory, 2 * ample_memory(codec, max_ring_size)) / 2;
  if (!place) place = std::make_unique<DecoderState>(views_ ? views_->size() : 0, spare);
  state_ = static_cast<DecoderState*>(place.get());
  if (member_.plain) state_->outputs.push_back(member_.plain);
}

History& MemberSetting::history() {
  uint64_t affordable = max_ring_size;
  while (affordable > History::min_ring_size && ample_memory(codec_, affordable) > context_.memory)
    affordable /= 2;
  if (state_->history && state_->history->ring_size() > affordable) state_->release_memory();
  return state_->history ? *state_->history : state_->history.emplace(affordable, views_.get(), state_->old);
}

Context MemberSetting::block_context() {
  return without(context_, fixed_memory(codec_, history().ring_size()) + state_->old.extra_memory());
}

}  // namespace refrain::longrange
