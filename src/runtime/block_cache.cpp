#include "runtime/block_cache.hpp"

namespace refrain {

void RecentBlocks::set_limit(uint64_t limit) {
  const std::scoped_lock lock(mutex_);
  limit_ = limit;
  make_room(0);
}

std::shared_ptr<const void> RecentBlocks::find(Key key, uint64_t memory) {
  const std::scoped_lock lock(mutex_);
  const auto place = places_.find(key);
  if (place == places_.end()) {
    make_room(memory + entry_memory);
    return nullptr;
  }
  entries_.splice(entries_.begin(), entries_, place->second);
  return entries_.front().block;
}

void RecentBlocks::add(Key key, std::shared_ptr<const void> block, uint64_t memory) {
  const std::scoped_lock lock(mutex_);
  if (places_.contains(key)) return;
  make_room(memory + entry_memory);
  Entries added{{.key = key, .block = std::move(block), .memory = memory + entry_memory}};
  places_[key] = added.begin();
  entries_.splice(entries_.begin(), added);
  held_ += memory + entry_memory;
}

void RecentBlocks::forget(std::uintptr_t owner) noexcept {
  const std::scoped_lock lock(mutex_);
  for (auto place = places_.lower_bound({owner, 0}); place != places_.end() && place->first.owner == owner;)
    drop((place++)->second);
}

void RecentBlocks::make_room(uint64_t memory) {
  while (!entries_.empty() && held_ + memory > limit_) drop(std::prev(entries_.end()));
}

void RecentBlocks::drop(Entries::iterator entry) {
  held_ -= entry->memory;
  places_.erase(entry->key);
  entries_.erase(entry);
}

}  // namespace refrain
