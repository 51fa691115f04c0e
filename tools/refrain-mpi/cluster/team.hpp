// The ranks of a job. Every exchange is collective, and also carries the news of a rank that has failed. So
// a failure anywhere becomes the same exception on all ranks, and none is left waiting.
#pragma once

#include <functional>
#include <type_traits>

#include "cluster/communicator.hpp"
#include "io/buffer.hpp"

namespace refrain::cluster {

/// Thrown on all ranks at once. It is the error of the first rank that failed.
class TeamError : public Error {
 public:
  TeamError(ErrorCode code, const std::string& message, size_t rank) : Error(code, message), rank_(rank) {}
  [[nodiscard]] size_t rank() const { return rank_; }

 private:
  size_t rank_;
};

/// Ranks run the same program, so they can pass values as the bytes that they are.
template <typename Value>
  requires std::is_trivially_copyable_v<Value>
Bytes as_message(std::span<const Value> values) {
  return {reinterpret_cast<const uint8_t*>(values.data()), values.size_bytes()};
}

template <typename Value>
  requires std::is_trivially_copyable_v<Value>
std::vector<Value> values_in(const Buffer& message) {
  std::vector<Value> values(message.size() / sizeof(Value));
  copy_bytes(message.bytes().first(values.size() * sizeof(Value)),
             {reinterpret_cast<uint8_t*>(values.data()), values.size() * sizeof(Value)});
  return values;
}

class Team {
 public:
  /// Longer messages than `max_message` are sent in pieces.
  explicit Team(Communicator& ranks, size_t max_message = Communicator::max_message)
      : ranks_(ranks), max_message_(max_message) {}

  [[nodiscard]] size_t rank() const { return ranks_.rank(); }
  [[nodiscard]] size_t size() const { return ranks_.size(); }
  /// The first rank does what only one can do.
  [[nodiscard]] bool leads() const { return rank() == 0; }
  /// To other ranks, without what MPI adds.
  [[nodiscard]] uint64_t bytes_sent() const { return sent_; }

  /// Runs `work` on all ranks, and throws a TeamError if it fails on any. Another exception means that an
  /// exchange broke off, after which the job can only be aborted.
  void run(const std::function<void()>& work);

  /// Sends `to[r]` to rank r, and returns what each rank has sent to this one.
  std::vector<Buffer> exchange(std::span<const Bytes> to) { return exchange(to, false); }
  std::vector<Buffer> exchange(const std::vector<Buffer>& to);
  void wait_for_all();
  /// Returns the message of each rank.
  std::vector<Buffer> share_bytes(Bytes message);
  /// The same on the first rank. The others get empty messages.
  std::vector<Buffer> gather(Bytes message);
  /// Returns the message of `sender`.
  Buffer broadcast(size_t sender, Bytes message);

  /// Returns the value of each rank.
  template <typename Value>
  std::vector<Value> share(const Value& value) {
    std::vector<Value> values;
    for (const Buffer& message : share_bytes(as_message(std::span(&value, 1))))
      values.push_back(values_in<Value>(message).at(0));
    return values;
  }

 private:
  std::vector<Buffer> exchange(std::span<const Bytes> to, bool failed);
  std::vector<Buffer> transfer(std::vector<Bytes> to, std::span<const uint64_t> sizes);

  Communicator& ranks_;
  size_t max_message_;
  uint64_t sent_ = 0;
  bool exchanging_ = false;
};

}  // namespace refrain::cluster
