#pragma once

#include "api/content_hasher.hpp"
#include "io/streams.hpp"

namespace refrain {

/// Passes on one member's content and checks it against the end record.
class ContentSink final : public Sink {
 public:
  /// `offset` is how much `out` has taken before.
  ContentSink(Sink& out, uint64_t offset, container::HashKind kind, const Context& context)
      : out_(out), hasher_(kind, context) {
    if (RandomSource* const whole = out.replay()) written_.emplace(*whole, offset, max_content_size);
  }

  void write(Bytes bytes) override { hasher_.write(bytes, out_); }
  RandomSource* replay() override { return written_ ? &*written_ : nullptr; }

  void check(const container::End& end) const {
    if (end.content_size != hasher_.size() || end.content_hash != hasher_.digest()) {
      throw_corrupt("the content does not match its checksum");
    }
  }

 private:
  Sink& out_;
  std::optional<Slice> written_;
  ContentHasher hasher_;
};

}  // namespace refrain
