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
  using Decode = std::function<void(Sink&)>;

  Redecoded(uint64_t size, uint64_t spool_memory, Decode decode)
      : size_(size), spool_memory_(spool_memory), decode_(std::move(decode)) {}

  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  uint64_t size_;
  uint64_t spool_memory_;
  Decode decode_;
  bool first_read_ = true;
  std::unique_ptr<Spool> kept_;
};

/// Passes on a range of what `decode` produces, and stops it there unless that is its end.
void decode_range(const Redecoded::Decode& decode, uint64_t size, uint64_t offset, uint64_t length,
                  Sink& out);

}  // namespace refrain
