#include "cluster/shared_hash.hpp"

namespace refrain::cluster {

// For the hash of the whole, all ranks first do the work that needs no order. Its state then passes from each
// rank to the next, which has only a few operations left for each KiB.
void SharedHash::add(Range part, Bytes bytes) {
  if (kind_ == container::HashKind::summed) {
    sum_ += container::summed_hash(bytes, part.begin);
    return;
  }
  std::vector<simd::Xxh3::Lanes> sums(bytes.size() / simd::Xxh3::block_size);
  simd::Xxh3::sum_blocks(bytes.first(sums.size() * simd::Xxh3::block_size), sums);
  for (size_t rank = 0; rank < team_.size(); ++rank) {
    const size_t next = (rank + 1) % team_.size();
    std::vector<Bytes> to(team_.size());
    if (team_.rank() == rank) {
      whole_.write(bytes, sums);
      to[next] = as_message<simd::Xxh3>({&whole_, 1});
    }
    const std::vector<Buffer> received = team_.exchange(to);
    if (team_.rank() == next) whole_ = values_in<simd::Xxh3>(received[rank]).at(0);
  }
}

uint64_t SharedHash::digest() {
  if (kind_ == container::HashKind::whole) sum_ = team_.leads() ? whole_.digest() : 0;
  uint64_t total = 0;
  for (const uint64_t share : team_.share(sum_)) total += share;
  return total;
}

}  // namespace refrain::cluster
