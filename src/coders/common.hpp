// What the coders share: their checks on arguments and on decoded values, and their module.
#pragma once

#include <concepts>

#include "refrain/coder.hpp"

namespace refrain {

inline unsigned checked_stream(unsigned stream) {
  if (stream >= max_streams) throw Error(ErrorCode::misuse, "a coder was given a stream that does not exist");
  return stream;
}

/// A value that exceeds its bound could not be decoded, so the encoder refuses it rather than lose data.
inline void check_encodable(uint64_t value, uint64_t bound) {
  if (value > bound) [[unlikely]] {
    throw Error(ErrorCode::misuse, "a coder was given a value that passes its bound");
  }
}

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_past_bound() {
  throw_corrupt("a coded value passes its bound");
}

inline uint64_t checked_decoded(uint64_t value, uint64_t bound) {
  if (value > bound) throw_past_bound();
  return value;
}

/// A coder without parameters. Its two halves each state their `memory`.
template <std::derived_from<Encoder> Writer, std::derived_from<Decoder> Reader>
class CoderOf final : public Coder {
 public:
  [[nodiscard]] uint64_t memory(Direction direction, uint64_t /*size*/) const override {
    return direction == Direction::encode ? Writer::memory : Reader::memory;
  }
  [[nodiscard]] std::unique_ptr<Encoder> encoder(Sink& out) const override {
    return std::make_unique<Writer>(out);
  }
  [[nodiscard]] std::unique_ptr<Decoder> decoder(Source& in) const override {
    return std::make_unique<Reader>(in);
  }
};

}  // namespace refrain
