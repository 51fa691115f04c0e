#include "api/stored_members.hpp"

#include "api/archived_spec.hpp"
#include "container/member_index.hpp"

namespace refrain {
namespace {

// Opens its member only when it is read, since most are opened just to see their spec.
class CorrectedPayload final : public RandomSource {
 public:
  CorrectedPayload(Correction& archive, const container::Member& member, uint64_t memory)
      : archive_(archive), member_(member), memory_(memory) {}

  [[nodiscard]] uint64_t size() const override { return member_.end.payload_size; }
  void read_at(uint64_t offset, MutableBytes out) override {
    try {
      payload().read_at(offset, out);
    } catch (const Error& error) {
      if (!container::may_be_damage(error) || member_.header.recovery == 0 || archive_.corrected() == nullptr)
        throw;
      payload_.reset();
      payload().read_at(offset, out);
    }
  }

 private:
  container::Payload& payload() {
    return payload_ ? *payload_ : payload_.emplace(archive_.current(), member_, memory_);
  }

  Correction& archive_;
  const container::Member& member_;
  uint64_t memory_;
  std::optional<container::Payload> payload_;
};

}  // namespace

Surroundings surroundings_among(std::span<const container::Member> members, Correction& archive,
                                size_t number, const container::Header& header, uint64_t memory) {
  const auto stored = [members, &archive, memory](size_t wanted) {
    const container::Member& member = members[wanted];
    return StoredMember{.spec = std::string(archived_spec_text(member.header)),
                        .has_reference = member.header.reference.has_value(),
                        .reach = reach_of(member.header),
                        .payload = std::make_shared<CorrectedPayload>(archive, member, memory)};
  };
  return {.number = number, .reach = reach_of(header), .stored = stored};
}

}  // namespace refrain
