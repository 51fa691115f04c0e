#include "runtime/turns.hpp"

#include <algorithm>
#include <utility>

namespace refrain {
namespace {

thread_local TurnState turn_state;

}  // namespace

Turns* Turns::held() { return turn_state.held; }

bool Turns::has_turn_for(const LentTurn* lender) const {
  return free_ > 0 || (lender != nullptr && lender->running_ == 0);
}

// Waking all would cost more than a short task takes. Instead, each thread that gets a turn wakes the next.
void Turns::wake_one() {
  const auto next =
      std::ranges::find_if(waiters_, [&](const Waiter* waiter) { return has_turn_for(waiter->lender); });
  if (next != waiters_.end()) (*next)->woken.notify_one();
}

// A running thread goes before those that wait, which saves a switch of threads between any two tasks.
void Turns::take(LentTurn* lender) {
  std::unique_lock lock(mutex_);
  if (!has_turn_for(lender)) {
    Waiter waiter{.lender = lender};
    waiters_.push_back(&waiter);
    waiter.woken.wait(lock, [&] { return has_turn_for(lender); });
    std::erase(waiters_, &waiter);
  }
  if (lender == nullptr || lender->running_++ > 0) --free_;
  wake_one();
}

void Turns::give_back(LentTurn* lender) {
  const std::scoped_lock lock(mutex_);
  if (lender == nullptr || --lender->running_ > 0) ++free_;
  wake_one();
}

// A thread that waits for its own loop may meanwhile run another task, which then uses the loop's turn too.
Turn::Turn(Turns* turns, LentTurn* lender)
    : before_(turn_state),
      taken_(turns != before_.held ? turns : nullptr),
      lender_(lender == nullptr && before_.lent != nullptr && before_.lent->turns() == turns ? before_.lent
                                                                                             : lender) {
  if (taken_ != nullptr) taken_->take(lender_);
  turn_state = {.held = turns};
}

Turn::~Turn() {
  turn_state = before_;
  if (taken_ != nullptr) taken_->give_back(lender_);
}

YieldedTurn::YieldedTurn() : before_(std::exchange(turn_state, {})) {
  if (before_.held != nullptr) before_.held->give_back();
}

YieldedTurn::~YieldedTurn() {
  if (before_.held != nullptr) before_.held->take();
  turn_state = before_;
}

LentTurn::LentTurn() : before_(std::exchange(turn_state, {.lent = this})) {}

LentTurn::~LentTurn() { turn_state = before_; }

}  // namespace refrain
