// All that the ranks need of MPI. The tests run them as threads behind the same interface.
#pragma once

#include <span>
#include <vector>

#include "io/bytes.hpp"

namespace refrain::cluster {

class Communicator {
 public:
  /// MPI counts bytes in an int.
  static constexpr size_t max_message = GiB;

  virtual ~Communicator() = default;

  [[nodiscard]] virtual size_t rank() const = 0;
  [[nodiscard]] virtual size_t size() const = 0;

  /// Gives one word to each rank, and returns the one from each. All ranks must call it.
  virtual std::vector<uint64_t> exchange_words(std::span<const uint64_t> words) = 0;
  /// Sends `to[r]` to rank r and fills `from[r]` from it, except where those are empty. Both sides know the
  /// size of a message, which is at most max_message.
  virtual void transfer(std::span<const Bytes> to, std::span<const MutableBytes> from) = 0;
};

}  // namespace refrain::cluster
