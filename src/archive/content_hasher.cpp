#include "archive/content_hasher.hpp"

#include <algorithm>

#include "container/content_hash.hpp"
#include "runtime/parallel.hpp"

namespace refrain {
namespace {

using simd::Xxh3;

// A piece that was just read is still in the second-level cache when it is hashed.
constexpr size_t cached_piece_size = 256 * KiB;
// Less than this gains less from other threads than it costs to interrupt their work.
constexpr size_t min_shared_size = 2 * MiB;
// The sums of the blocks take a sixteenth of what is hashed at once.
constexpr size_t max_hashed_at_once = 16 * MiB;

}  // namespace

size_t ContentHasher::read(Source& in, MutableBytes out) {
  out = out.first(std::min(out.size(), max_hashed_at_once));
  RandomSource* const file = in.replay();
  const size_t passed = file != nullptr && out.size() > cached_piece_size ? in.pass_over(out.size()) : 0;
  if (passed == 0) {
    const size_t got = in.read(out);
    add(out.first(got), {});
    return got;
  }
  add(out.first(passed),
      [&](size_t offset, size_t size) { file->read_at(size_ + offset, out.subspan(offset, size)); });
  return passed;
}

void ContentHasher::write(Bytes bytes) {
  for (size_t done = 0; done < bytes.size(); done += max_hashed_at_once)
    add(bytes.subspan(done, std::min(bytes.size() - done, max_hashed_at_once)), {});
}

void ContentHasher::add(Bytes bytes, const Fetch& fetch) {
  const bool is_shared =
      kind_ == container::HashKind::whole && context_.threads > 1 && bytes.size() >= min_shared_size;
  if (is_shared) block_sums_.resize(std::max(block_sums_.size(), bytes.size() / Xxh3::block_size));
  // The first piece only reaches the next block, and so holds no whole one.
  const size_t first = std::min(whole_.to_next_block(), bytes.size());
  parallel_for(is_shared ? context_ : Context{}, 1 + divide_up(bytes.size() - first, cached_piece_size),
               [&](size_t number) {
                 const size_t offset = number == 0 ? 0 : first + ((number - 1) * cached_piece_size);
                 const Bytes piece = bytes.subspan(
                     offset, std::min(number == 0 ? first : cached_piece_size, bytes.size() - offset));
                 if (fetch && !piece.empty()) fetch(offset, piece.size());
                 if (is_shared) {
                   Xxh3::sum_blocks(piece, std::span(block_sums_).subspan(offset / Xxh3::block_size));
                 } else if (kind_ == container::HashKind::whole) {
                   whole_.write(piece);
                 } else {
                   add_to_sum(piece, size_ + offset);
                 }
               });
  if (is_shared) whole_.write(bytes, block_sums_);
  size_ += bytes.size();
}

void ContentHasher::add_to_sum(Bytes bytes, uint64_t position) {
  constexpr size_t piece_size = container::hashed_piece_size;
  for (size_t count = 0; !bytes.empty(); position += count, bytes = bytes.subspan(count)) {
    count = std::min(bytes.size(), piece_size - (position % piece_size));
    begun_.write(bytes.first(count));
    if (const uint64_t end = position + count; end % piece_size == 0)
      sum_ += std::exchange(begun_, Hasher(end / piece_size)).digest64();
  }
}

uint64_t ContentHasher::digest() const {
  if (kind_ == container::HashKind::whole) return whole_.digest();
  return sum_ + (size_ % container::hashed_piece_size != 0 ? begun_.digest64() : 0);
}

}  // namespace refrain
