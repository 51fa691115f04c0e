// What the decoding of one member leaves to the next, and what it starts from.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "longrange/decode/history.hpp"
#include "longrange/format/reference_views.hpp"

namespace refrain::longrange {

struct DecoderState final : CarriedState {
  DecoderState(uint64_t reference_size, uint64_t spare_memory) : old(spare_memory), starts(reference_size) {}

  /// Gives up the ring.
  void release_memory() override;
  /// Adds a member that starts where the one before it ends.
  Placement place(const MemberContext& member, uint64_t start);
  /// Adds chunks that read as zeros, up to a position.
  void skip_to(uint64_t position, const Context& context);

  // Of all members so far, since `old` reads them.
  std::vector<std::shared_ptr<RandomSource>> outputs;
  OldData old;
  std::optional<History> history;
  MemberStarts starts;
  // The blocks of all members of the job, if the archive can be read again.
  std::optional<BlockStore> store;

  // After damage: the positions that could not be verified, and whether the end of the last member is
  // unknown.
  std::vector<Extent> lost;
  bool open_ended = false;
  size_t last_member = 0;
  // Bytes may be missing before this member. What starts at the position is then out of place for an addition
  // that counts from an earlier member.
  struct Gap {
    size_t member;
    uint64_t position;
  };
  std::vector<Gap> gaps;
};

/// Sets up the decoding of one member, alone or after others.
class MemberSetting {
 public:
  MemberSetting(const BlockCodec& codec, Sink& out, const Context& given);

  [[nodiscard]] const MemberContext& member() const { return member_; }
  [[nodiscard]] DecoderState& state() const { return *state_; }
  /// Where the content that is written to `out` can be read again.
  [[nodiscard]] const Replay& output() const { return output_; }
  /// The ring of the member before if it leaves room for this one's blocks, or else a new one.
  History& history();
  /// With the memory that the history and the Decoder leave for blocks.
  Context block_context();

 private:
  const BlockCodec& codec_;
  Context context_;
  std::unique_ptr<ReferenceViews> views_;
  MemberContext member_;
  Replay output_;
  std::unique_ptr<CarriedState> own_state_;
  DecoderState* state_;
};

uint64_t least_decoding_memory(const BlockCodec& codec, uint64_t size);

}  // namespace refrain::longrange
