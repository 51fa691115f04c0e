// The two kinds of content hash; see docs/format.md.
#pragma once

#include "container/member.hpp"
#include "io/buffer.hpp"

namespace refrain::container {

/// The size of the pieces of HashKind::summed. It is part of the format.
inline constexpr size_t hashed_piece_size = MiB;

/// What `bytes` add to a hash of the kind `summed`. They start at `offset` in the content, where a piece
/// starts, and end where a piece or the content ends.
uint64_t summed_hash(Bytes bytes, uint64_t offset);

/// Hashes the content of a member in order.
class ContentHasher final : public Sink {
 public:
  explicit ContentHasher(HashKind kind) : kind_(kind) {}

  void write(Bytes bytes) override;
  [[nodiscard]] uint64_t digest64() const;

 private:
  HashKind kind_;
  Hasher whole_;
  // The size and the hash of the complete pieces, and the start of the next one.
  uint64_t summed_size_ = 0;
  uint64_t sum_ = 0;
  Buffer piece_;
};

}  // namespace refrain::container
