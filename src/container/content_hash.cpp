#include "container/content_hash.hpp"

#include <algorithm>

namespace refrain::container {

uint64_t summed_hash(Bytes bytes, uint64_t offset) {
  uint64_t sum = 0;
  for (size_t at = 0; at < bytes.size(); at += hashed_piece_size) {
    sum += hash64(bytes.subspan(at, std::min(hashed_piece_size, bytes.size() - at)),
                  (offset + at) / hashed_piece_size);
  }
  return sum;
}

}  // namespace refrain::container
