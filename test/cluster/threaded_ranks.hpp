// Threads that stand in for the processes of an MPI job.
#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "cluster/team.hpp"
#include "support/texts.hpp"

namespace refrain::test {

class Mailboxes {
 public:
  void send(size_t from, size_t to, Bytes message) {
    const std::scoped_lock lock(mutex_);
    boxes_[{from, to}].emplace_back(message.begin(), message.end());
    arrived_.notify_all();
  }
  void receive(size_t from, size_t to, MutableBytes message) {
    std::unique_lock lock(mutex_);
    std::deque<Text>& box = boxes_[{from, to}];
    arrived_.wait(lock, [&] { return !box.empty(); });
    if (box.front().size() != message.size())
      throw std::logic_error("a message has another size than expected");
    copy_bytes(box.front(), message);
    box.pop_front();
  }

 private:
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::map<std::pair<size_t, size_t>, std::deque<Text>> boxes_;
};

class ThreadedRank final : public cluster::Communicator {
 public:
  ThreadedRank(Mailboxes& mail, size_t rank, size_t size, size_t longest)
      : mail_(mail), rank_(rank), size_(size), longest_(longest) {}

  [[nodiscard]] size_t rank() const override { return rank_; }
  [[nodiscard]] size_t size() const override { return size_; }

  std::vector<uint64_t> exchange_words(std::span<const uint64_t> words) override {
    for (size_t to = 0; to < size_; ++to) mail_.send(rank_, to, cluster::as_message(words.subspan(to, 1)));
    std::vector<uint64_t> received;
    std::array<uint8_t, sizeof(uint64_t)> word{};
    for (size_t from = 0; from < size_; ++from) {
      mail_.receive(from, rank_, word);
      received.push_back(load<uint64_t>(word));
    }
    return received;
  }

  void transfer(std::span<const Bytes> to, std::span<const MutableBytes> from) override {
    for (size_t other = 0; other < size_; ++other) {
      if (to[other].size() > longest_) throw std::logic_error("a message is too long");
      if (!to[other].empty()) mail_.send(rank_, other, to[other]);
    }
    for (size_t other = 0; other < size_; ++other) {
      if (!from[other].empty()) mail_.receive(other, rank_, from[other]);
    }
  }

 private:
  Mailboxes& mail_;
  size_t rank_;
  size_t size_;
  size_t longest_;
};

/// Returns the error of each rank as "RANK: MESSAGE", or "". Catch2's macros must stay out of `work`.
inline std::vector<std::string> errors_on_ranks(size_t size, const std::function<void(cluster::Team&)>& work,
                                                size_t longest = cluster::Communicator::max_message) {
  Mailboxes mail;
  std::vector<std::string> errors(size);
  std::vector<std::thread> threads;
  threads.reserve(size);
  for (size_t rank = 0; rank < size; ++rank) {
    threads.emplace_back([&, rank] {
      ThreadedRank communicator(mail, rank, size, longest);
      cluster::Team team(communicator, longest);
      try {
        team.run([&] { work(team); });
      } catch (const cluster::TeamError& error) {
        errors[rank] = std::to_string(error.rank()) + ": " + error.what();
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  return errors;
}

/// Throws if the job fails.
inline void on_ranks(size_t size, const std::function<void(cluster::Team&)>& work) {
  const std::string error = errors_on_ranks(size, work).front();
  if (!error.empty()) throw Error(ErrorCode::io, error);
}

}  // namespace refrain::test
