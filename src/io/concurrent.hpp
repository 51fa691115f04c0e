// What the library's own sources can do beyond the public interfaces, which cannot grow.
#pragma once

#include "refrain/io.hpp"

namespace refrain {

/// A random source that any number of threads may call at once.
class ConcurrentSource : public RandomSource {};

/// Bytes that a source has passed over, and that whoever claimed them must read.
struct Claim {
  ConcurrentSource* source = nullptr;
  std::uint64_t offset = 0;
  std::size_t size = 0;
};

/// A source that can leave the reading to its caller, who may spread it over threads.
class ClaimableSource : public Source {
 public:
  /// Takes the place of a read() of up to `count` bytes. An empty claim means that read() must be used.
  virtual Claim claim(std::size_t count) = 0;
};

inline Claim claim_from(Source& in, std::size_t count) {
  auto* const claimable = dynamic_cast<ClaimableSource*>(&in);
  return claimable != nullptr ? claimable->claim(count) : Claim{};
}

}  // namespace refrain
