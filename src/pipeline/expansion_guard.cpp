#include "pipeline/expansion_guard.hpp"

#include <algorithm>

namespace refrain {
namespace {

// Enough for the longest pipeline, or for a stage that spends 1024 bytes on each byte.
constexpr uint64_t intermediate_bytes_per_output_byte = 1024;
// Stages may fill the memory before the first output, from a form that is larger than what they hold.
constexpr uint64_t slack_per_byte_of_memory = 4;

}  // namespace

ExpansionGuard::ExpansionGuard(const Context& context)
    : slack_(slack_per_byte_of_memory * std::min(context.memory, max_content_size)) {}

void ExpansionGuard::restart(uint64_t output) {
  intermediate_ = 0;
  output_ = output;
}

void ExpansionGuard::add_intermediate(uint64_t size) {
  const uint64_t total = intermediate_ += size;
  if (saturating_subtract(total, slack_) / intermediate_bytes_per_output_byte > output_) {
    throw Error(ErrorCode::memory_limit,
                "the stages of the archive pass each other far more than they decode; if you trust it, "
                "raise --memory");
  }
}

void GuardedSink::write(Bytes bytes) {
  if (is_output_) {
    guard_.add_output(bytes.size());
  } else {
    guard_.add_intermediate(bytes.size());
    context_.poll();
  }
  out_.write(bytes);
}

}  // namespace refrain
