// The content hash that adds up; see docs/format.md.
#pragma once

#include "container/member.hpp"

namespace refrain::container {

/// The size of the pieces of HashKind::summed. It is part of the format.
inline constexpr size_t hashed_piece_size = MiB;

/// What `bytes` add to a hash of the kind `summed`. They start at `offset` in the content, where a piece
/// starts, and end where a piece or the content ends.
uint64_t summed_hash(Bytes bytes, uint64_t offset);

}  // namespace refrain::container
