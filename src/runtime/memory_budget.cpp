#include "runtime/memory_budget.hpp"

#include <algorithm>

#include "runtime/resources.hpp"

namespace refrain {

void MemoryBudget::GiveBack::operator()(MemoryBudget* budget) const {
  const std::scoped_lock lock(budget->mutex_);
  budget->left_ += bytes;
  budget->grown_.notify_all();
}

uint64_t MemoryBudget::left() const {
  const std::scoped_lock lock(mutex_);
  return left_;
}

MemoryBudget::Reservation MemoryBudget::take(uint64_t bytes) {
  left_ -= bytes;
  return {this, GiveBack{bytes}};
}

MemoryBudget::Reservation MemoryBudget::reserve(uint64_t bytes, std::string_view what) {
  const std::scoped_lock lock(mutex_);
  require_memory({.memory = left_}, bytes, what);
  return take(bytes);
}

MemoryBudget::Reservation MemoryBudget::reserve_spare(uint64_t wanted, uint64_t parts) {
  const std::scoped_lock lock(mutex_);
  return take(std::min(wanted, left_ / parts));
}

MemoryBudget::Reservation MemoryBudget::wait_for(uint64_t bytes) {
  std::unique_lock lock(mutex_);
  bytes = std::min(bytes, limit_);
  grown_.wait(lock, [&] { return left_ >= bytes; });
  return take(bytes);
}

}  // namespace refrain
