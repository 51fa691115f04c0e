// XXH3, with the vector code that suits this CPU.
#pragma once

#include <array>
#include <memory>

#include "io/bytes.hpp"

struct XXH3_state_s;

namespace refrain {

uint64_t hash64(Bytes bytes, uint64_t seed = 0);

/// XXH3-128 in its canonical, big-endian form.
using Hash128 = std::array<uint8_t, 16>;

Hash128 hash128(Bytes bytes, uint64_t seed);

/// Hashes what is written to it.
class Hasher final : public Sink {
 public:
  Hasher() : Hasher(0) {}
  explicit Hasher(uint64_t seed);

  void write(Bytes bytes) override;
  [[nodiscard]] uint64_t digest64() const;
  [[nodiscard]] Hash128 digest128() const;

 private:
  struct Free {
    void operator()(XXH3_state_s* state) const;
  };
  std::unique_ptr<XXH3_state_s, Free> state_;
};

}  // namespace refrain
