// Bounds the busy threads of a chain of stages.
//
// Each stage has a thread and an arena of its own, so together they have more threads than the job may use. A
// thread therefore works only while it has one of the chain's turns, and gives that up while it waits for
// other work. A single stage needs no turns, since its arena is the bound; the scopes below then do nothing.
#pragma once

#include <condition_variable>
#include <mutex>
#include <vector>

namespace refrain {

class LentTurn;

class Turns {
 public:
  explicit Turns(unsigned count) : free_(count) {}

  /// Those of which the calling thread has one, or null.
  static Turns* held();

  /// Waits for a free turn, or for that of `lender`.
  void take(LentTurn* lender = nullptr);
  void give_back(LentTurn* lender = nullptr);

 private:
  struct Waiter {
    LentTurn* lender = nullptr;
    std::condition_variable woken{};
  };

  [[nodiscard]] bool has_turn_for(const LentTurn* lender) const;
  void wake_one();

  std::mutex mutex_;
  unsigned free_;
  std::vector<Waiter*> waiters_;
};

/// What a thread has, which each of the scopes below restores at its end.
struct TurnState {
  Turns* held = nullptr;
  LentTurn* lent = nullptr;
};

/// The calling thread has a turn in this scope. `turns` may be null.
class Turn {
 public:
  explicit Turn(Turns* turns, LentTurn* lender = nullptr);
  ~Turn();
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;

 private:
  TurnState before_;
  Turns* taken_;
  LentTurn* lender_;
};

/// The calling thread gives up its turn in this scope.
class YieldedTurn {
 public:
  YieldedTurn();
  ~YieldedTurn();
  YieldedTurn(const YieldedTurn&) = delete;
  YieldedTurn& operator=(const YieldedTurn&) = delete;

 private:
  TurnState before_;
};

/// The calling thread lends its turn to the tasks of a loop in this scope. They always keep one turn between
/// them, and the last leaves it to the caller. So a loop never has to wait for the rest of the chain, and may
/// run under a lock that the holders of all other turns are waiting for.
class LentTurn {
 public:
  LentTurn();
  ~LentTurn();
  LentTurn(const LentTurn&) = delete;
  LentTurn& operator=(const LentTurn&) = delete;

  [[nodiscard]] Turns* turns() const { return before_.held; }

 private:
  friend class Turns;
  TurnState before_;
  // How many of the tasks have a turn. While none has, the lent one is free for them.
  unsigned running_ = 0;
};

}  // namespace refrain
