#pragma once

#include <atomic>
#include <list>
#include <map>
#include <memory>
#include <mutex>

#include "refrain/member.hpp"

namespace refrain {

/// Drops the blocks that were used longest ago. The latest stays even if it alone is over the limit.
class RecentBlocks final : public BlockCache {
 public:
  /// Of the two nodes and the block's own header, so that countless tiny blocks stay within the limit too.
  static constexpr std::uint64_t entry_memory = 512;

  explicit RecentBlocks(std::uint64_t limit) : limit_(limit) {}
  [[nodiscard]] std::uint64_t limit() const { return limit_; }
  void set_limit(std::uint64_t limit);

  std::shared_ptr<const void> find(Key key, std::uint64_t memory) override;
  void add(Key key, std::shared_ptr<const void> block, std::uint64_t memory) override;
  void forget(std::uintptr_t owner) noexcept override;

 private:
  struct Entry {
    Key key;
    std::shared_ptr<const void> block;
    std::uint64_t memory;
  };
  using Entries = std::list<Entry>;

  void make_room(std::uint64_t memory);
  void drop(Entries::iterator entry);

  std::atomic<std::uint64_t> limit_;
  std::mutex mutex_;
  // The latest comes first.
  Entries entries_;
  std::map<Key, Entries::iterator> places_;
  std::uint64_t held_ = 0;
};

/// One reader's blocks of one type in a cache. Without a cache it keeps nothing.
template <typename Block>
class CachedBlocks {
 public:
  using Shared = std::shared_ptr<const Block>;

  explicit CachedBlocks(BlockCache* cache) : cache_(cache) {}
  CachedBlocks(const CachedBlocks&) = delete;
  CachedBlocks& operator=(const CachedBlocks&) = delete;
  ~CachedBlocks() {
    if (cache_ != nullptr) cache_->forget(owner());
  }

  /// See BlockCache.
  [[nodiscard]] Shared find(std::uint64_t number, std::uint64_t memory) const {
    return cache_ != nullptr ? std::static_pointer_cast<const Block>(cache_->find({owner(), number}, memory))
                             : nullptr;
  }
  Shared add(std::uint64_t number, std::uint64_t memory, Shared block) const {
    if (cache_ != nullptr) cache_->add({owner(), number}, block, memory);
    return block;
  }
  /// `load` returns a pointer to the block. Two threads that miss it at once both call that.
  template <typename Load>
  [[nodiscard]] Shared get(std::uint64_t number, std::uint64_t memory, const Load& load) const {
    Shared found = find(number, memory);
    return found ? found : add(number, memory, load());
  }

 private:
  [[nodiscard]] std::uintptr_t owner() const { return reinterpret_cast<std::uintptr_t>(this); }

  BlockCache* cache_;
};

}  // namespace refrain
