// Remembers results, so that content which repeats is searched once. A key covers everything that its
// result depends on. So a memo never changes a result, and neither its size nor the order in which
// threads use it leaves a trace in an archive.
#pragma once

#include <memory>
#include <random>
#include <vector>

#include "compressors/inflate/deflate.hpp"
#include "io/hash.hpp"
#include "runtime/block_cache.hpp"

namespace refrain::inflate {

/// Safe on any thread. Value::memory() says how much a value has allocated.
template <typename Value>
class Memo {
 public:
  using Shared = std::shared_ptr<const Value>;

  /// At first it is 0.
  void limit_memory(uint64_t memory) { values_.set_limit(memory); }

  Shared find(const Hash128& key) {
    return std::static_pointer_cast<const Value>(values_.find(halves_of(key), 0));
  }

  Shared add(const Hash128& key, Value value) {
    Shared shared = std::make_shared<const Value>(std::move(value));
    if (shared->memory() < values_.limit() / 2) values_.add(halves_of(key), shared, shared->memory());
    return shared;
  }

 private:
  static BlockCache::Key halves_of(const Hash128& key) {
    return {load<uint64_t>(key), load<uint64_t>(key, 8)};
  }

  RecentBlocks values_{0};
};

/// The tokens that a model predicts for a stretch of content.
struct Parse {
  std::vector<Token> tokens;
  /// The match that waits after the last token, or a literal.
  Token waiting;

  [[nodiscard]] uint64_t memory() const { return tokens.capacity() * sizeof(Token); }
};

/// For a small stream: the code of its recipe when encoding, and its deflate bytes when decoding.
struct Translation {
  std::vector<uint8_t> bytes;

  [[nodiscard]] uint64_t memory() const { return bytes.capacity(); }
};

/// What the threads of one stage share.
class Memos {
 public:
  void limit_memory(uint64_t memory) {
    parses.limit_memory(memory / 2);
    streams.limit_memory(memory / 2);
  }

  /// A key for `text` together with a few numbers.
  template <std::unsigned_integral... Numbers>
  [[nodiscard]] Hash128 key(Bytes text, Numbers... numbers) const {
    std::array<uint8_t, sizeof(Hash128) + (sizeof(uint64_t) * sizeof...(numbers))> all{};
    copy_bytes(hash128(text, seed_), all);
    size_t offset = sizeof(Hash128);
    (store<uint64_t>(all, std::exchange(offset, offset + sizeof(uint64_t)), numbers), ...);
    return hash128(all, seed_);
  }

  Memo<Parse> parses;
  Memo<Translation> streams;

 private:
  static uint64_t random_seed() {
    std::random_device random;
    return std::uniform_int_distribution<uint64_t>()(random);
  }

  // Random, so that no input can be made to collide.
  uint64_t seed_ = random_seed();
};

}  // namespace refrain::inflate
