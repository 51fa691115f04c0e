#include "cluster/team.hpp"

#include <algorithm>

#include "runtime/job.hpp"

namespace refrain::cluster {
namespace {

// Set in the size of a message that is an error: its code, and then its text.
constexpr uint64_t failure_flag = uint64_t{1} << 63;

bool is_failure(uint64_t word) { return (word & failure_flag) != 0; }

}  // namespace

void Team::run(const std::function<void()>& work) {
  std::string failure;
  try {
    guard_allocation([&] { work(); });
  } catch (const TeamError&) {
    throw;
  } catch (const std::exception& error) {
    if (exchanging_) throw;
    const auto* const known = dynamic_cast<const Error*>(&error);
    failure = static_cast<char>(known != nullptr ? known->code() : ErrorCode::io) + std::string(error.what());
  }
  exchange(std::vector(size(), bytes_of(failure)), !failure.empty());
}

std::vector<Buffer> Team::exchange(std::span<const Bytes> to, bool failed) {
  std::vector<uint64_t> words;
  for (const Bytes message : to) words.push_back(message.size() | (failed ? failure_flag : 0));
  exchanging_ = true;
  words = ranks_.exchange_words(words);
  sent_ += (size() - 1) * sizeof(uint64_t);

  std::vector<Bytes> sent(to.begin(), to.end());
  const auto culprit = static_cast<size_t>(std::ranges::find_if(words, is_failure) - words.begin());
  if (culprit < size()) {
    const uint64_t error_size = words[culprit] & ~failure_flag;
    std::ranges::fill(words, 0);
    words[culprit] = error_size;
    if (rank() != culprit) std::ranges::fill(sent, Bytes());
  }
  std::vector<Buffer> received = transfer(std::move(sent), words);
  exchanging_ = false;
  if (culprit == size()) return received;
  const Bytes error = received[culprit].bytes();
  throw TeamError(static_cast<ErrorCode>(error[0]), std::string(text_of(error.subspan(1))), culprit);
}

std::vector<Buffer> Team::transfer(std::vector<Bytes> to, std::span<const uint64_t> sizes) {
  std::vector<Buffer> received(sizes.begin(), sizes.end());
  copy_bytes(std::exchange(to[rank()], {}), received[rank()].bytes());
  std::vector<Bytes> outgoing(size());
  std::vector<MutableBytes> incoming(size());
  for (uint64_t done = 0;; done += max_message_) {
    const auto next_piece = [&](auto message) {
      message = message.subspan(std::min(done, message.size()));
      return message.first(std::min(max_message_, message.size()));
    };
    uint64_t moved = 0;
    for (size_t other = 0; other < size(); ++other) {
      if (other == rank()) continue;
      outgoing[other] = next_piece(to[other]);
      incoming[other] = next_piece(received[other].bytes());
      sent_ += outgoing[other].size();
      moved += outgoing[other].size() + incoming[other].size();
    }
    if (moved == 0) return received;
    ranks_.transfer(outgoing, incoming);
  }
}

std::vector<Buffer> Team::exchange(const std::vector<Buffer>& to) {
  std::vector<Bytes> messages(size());
  std::ranges::transform(to, messages.begin(), [](const Buffer& message) { return message.bytes(); });
  return exchange(messages);
}

void Team::wait_for_all() { share_bytes({}); }

std::vector<Buffer> Team::share_bytes(Bytes message) { return exchange(std::vector(size(), message)); }

std::vector<Buffer> Team::gather(Bytes message) {
  std::vector<Bytes> to(size());
  to.front() = message;
  return exchange(to);
}

Buffer Team::broadcast(size_t sender, Bytes message) {
  return std::move(share_bytes(rank() == sender ? message : Bytes())[sender]);
}

}  // namespace refrain::cluster
