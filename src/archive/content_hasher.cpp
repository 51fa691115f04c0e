#include "archive/content_hasher.hpp"

#include <algorithm>
#include <atomic>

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
  add(out.first(passed), {.fetch = [&](size_t offset, size_t size) {
        file->read_at(size_ + offset, out.subspan(offset, size));
      }});
  return passed;
}

void ContentHasher::write(Bytes bytes, Sink& out) {
  while (!bytes.empty()) {
    const Bytes part = bytes.first(std::min(bytes.size(), max_hashed_at_once));
    add(part, {.beside = [&] { out.write(part); }});
    bytes = bytes.subspan(part.size());
  }
}

void ContentHasher::add(Bytes bytes, const Chores& chores) {
  if (bytes.empty()) return;
  if (kind_ == container::HashKind::whole) {
    add_to_whole(bytes, chores);
  } else {
    add_to_sum(bytes, chores);
  }
  size_ += bytes.size();
}

// Calls hash(offset, size) for a piece of `first` bytes, which may be empty, and then for pieces of `step`.
void ContentHasher::for_each_piece(size_t size, size_t first, size_t step, const Chores& chores,
                                   const std::function<void(size_t, size_t)>& hash) const {
  first = std::min(first, size);
  parallel_for(size >= min_shared_size ? context_ : Context{}, 1 + divide_up(size - first, step),
               [&](size_t number) {
                 const size_t offset = number == 0 ? 0 : first + ((number - 1) * step);
                 const size_t count = number == 0 ? first : std::min(step, size - offset);
                 if (count > 0 && chores.fetch) chores.fetch(offset, count);
                 if (count > 0) hash(offset, count);
                 // The first piece is the shortest, and the calling thread starts with it.
                 if (number == 0 && chores.beside) chores.beside();
               });
}

void ContentHasher::add_to_whole(Bytes bytes, const Chores& chores) {
  const size_t first = whole_.to_next_block();
  if (context_.threads == 1 || bytes.size() < min_shared_size) {
    for_each_piece(bytes.size(), first, cached_piece_size, chores,
                   [&](size_t offset, size_t size) { whole_.write(bytes.subspan(offset, size)); });
    return;
  }
  block_sums_.resize(std::max(block_sums_.size(), bytes.size() / Xxh3::block_size));
  for_each_piece(bytes.size(), first, cached_piece_size, chores, [&](size_t offset, size_t size) {
    // The first piece holds no whole block.
    Xxh3::sum_blocks(bytes.subspan(offset, size), std::span(block_sums_).subspan(offset / Xxh3::block_size));
  });
  whole_.write(bytes, block_sums_);
}

void ContentHasher::add_to_sum(Bytes bytes, const Chores& chores) {
  constexpr size_t piece_size = container::hashed_piece_size;
  std::atomic<uint64_t> sum = sum_;
  std::optional<Hasher> continued = std::exchange(begun_, std::nullopt);
  const auto hash = [&](size_t offset, size_t size) {
    const Bytes piece = bytes.subspan(offset, size);
    const uint64_t start = size_ + offset;
    if (size == piece_size) {
      sum += container::summed_hash(piece, start);
      return;
    }
    Hasher hasher = offset == 0 && continued ? std::move(*continued) : Hasher(start / piece_size);
    hasher.write(piece);
    if ((start + size) % piece_size == 0) {
      sum += hasher.digest64();
    } else {
      begun_ = std::move(hasher);
    }
  };
  for_each_piece(bytes.size(), (0 - size_) % piece_size, piece_size, chores, hash);
  sum_ = sum;
}

uint64_t ContentHasher::digest() const {
  if (kind_ == container::HashKind::whole) return whole_.digest();
  return sum_ + (begun_ ? begun_->digest64() : 0);
}

}  // namespace refrain
