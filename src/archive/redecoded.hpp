#pragma once

#include <functional>
#include <memory>

#include "io/spool.hpp"

namespace refrain {

/// Random access to what can only be decoded from its start. The first read decodes up to its end
/// and keeps nothing. Later ones keep what they decode in a spool, and at least double it, so any
/// number of reads costs a few full decodings at most. Without a temporary file, every read is a first.
class Redecoded final : public RandomSource {
 public:
  /// Decodes from the start, and passes on a range.
  using Decode = std::function<void(Extent, Sink&)>;

  Redecoded(uint64_t size, Decode decode) : size_(size), decode_(std::move(decode)) {}

  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  uint64_t size_;
  Decode decode_;
  std::mutex mutex_;
  bool first_read_ = true;
  std::unique_ptr<Spool> kept_;
};

}  // namespace refrain
