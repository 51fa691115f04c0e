#pragma once

#include "archive/content_hasher.hpp"
#include "io/streams.hpp"

namespace refrain {

/// Passes on one member's content and checks it against the end record.
class ContentSink final : public Sink {
 public:
  /// `offset` is how much `out` has taken before. More than `limit` bytes are damage.
  ContentSink(Sink& out, uint64_t offset, container::HashKind kind, const Context& context,
              uint64_t limit = max_content_size)
      : out_(out), hasher_(kind, context), limit_(limit) {
    if (RandomSource* const whole = out.replay()) written_ = std::make_shared<Slice>(*whole, offset);
  }

  void write(Bytes bytes) override {
    if (bytes.size() > limit_ - hasher_.size()) throw_corrupt("the content is longer than recorded");
    hasher_.write(bytes);
    out_.write(bytes);
  }
  RandomSource* replay() override { return written_.get(); }
  /// The same, for MemberContext::plain.
  [[nodiscard]] std::shared_ptr<RandomSource> written() const { return written_; }

  void check(const container::End& end) const {
    if (end.content_size != hasher_.size() || end.content_hash != hasher_.digest()) {
      throw_corrupt("the content does not match its checksum");
    }
  }

 private:
  Sink& out_;
  std::shared_ptr<RandomSource> written_;
  ContentHasher hasher_;
  uint64_t limit_;
};

}  // namespace refrain
