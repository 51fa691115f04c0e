#include "container/content_hash.hpp"

namespace refrain::container {

uint64_t summed_hash(Bytes bytes, uint64_t offset) {
  uint64_t sum = 0;
  for (size_t at = 0; at < bytes.size(); at += hashed_piece_size) {
    sum += hash64(bytes.subspan(at, std::min(hashed_piece_size, bytes.size() - at)),
                  (offset + at) / hashed_piece_size);
  }
  return sum;
}

void ContentHasher::write(Bytes bytes) {
  if (kind_ == HashKind::whole) {
    whole_.write(bytes);
    return;
  }
  while (!bytes.empty()) {
    Bytes next = bytes.first(std::min(bytes.size(), hashed_piece_size - piece_.size()));
    bytes = bytes.subspan(next.size());
    if (next.size() < hashed_piece_size) {
      piece_.write(next);
      if (piece_.size() < hashed_piece_size) return;
      next = piece_.bytes();
    }
    sum_ += summed_hash(next, summed_size_);
    summed_size_ += next.size();
    piece_.clear();
  }
}

uint64_t ContentHasher::digest64() const {
  return kind_ == HashKind::whole ? whole_.digest64() : sum_ + summed_hash(piece_.bytes(), summed_size_);
}

}  // namespace refrain::container
