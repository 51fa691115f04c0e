#pragma once

#include <functional>
#include <vector>

#include "container/member.hpp"
#include "refrain/context.hpp"
#include "simd/xxh3.hpp"

namespace refrain {

/// Computes the content hash of a member. It is given the content in order. For the usual kind of hash, it
/// spreads each large part over the threads.
class ContentHasher {
 public:
  ContentHasher(container::HashKind kind, const Context& context) : kind_(kind), context_(context) {}

  /// Reads from `in` as Source::read() does, and hashes that. A file is read by all threads, through a
  /// replay that must start with the content.
  size_t read(Source& in, MutableBytes out);
  void write(Bytes bytes);

  [[nodiscard]] uint64_t size() const { return size_; }
  [[nodiscard]] uint64_t digest() const;

 private:
  /// If it is not empty, it fills a part of the bytes, given by its offset and size, just before that is
  /// hashed.
  using Fetch = std::function<void(size_t, size_t)>;

  void add(Bytes bytes, const Fetch& fetch);
  void add_to_sum(Bytes bytes, uint64_t position);

  container::HashKind kind_;
  Context context_;
  uint64_t size_ = 0;

  // For HashKind::whole.
  simd::Xxh3 whole_;
  std::vector<simd::Xxh3::Lanes> block_sums_;

  // For HashKind::summed: the sum over the complete pieces, and the piece that has begun.
  uint64_t sum_ = 0;
  Hasher begun_;
};

}  // namespace refrain
