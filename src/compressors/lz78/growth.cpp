#include "compressors/lz78/growth.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "runtime/units.hpp"

namespace refrain::lz78 {

void Growth::reach(uint64_t phrases, uint64_t position) {
  phrases_ = phrases;
  position_ = position;
  if (phrases >= max_phrases) throw_too_many_phrases();
}

std::optional<uint64_t> Growth::expected() const {
  // A source may deliver more than it announced.
  if (!text_size_ || position_ == 0 || position_ > *text_size_) {
    return most_ < max_phrases ? std::optional(most_) : std::nullopt;
  }
  const auto rest = static_cast<double>(*text_size_ - position_);
  // In the second half of the text, the thesis extrapolates linearly. In the first half it expects 3r / lg r
  // more phrases for the r bytes that remain. That is far too low for random bytes, so here it is clamped: it
  // must let the trie double, and otherwise may not exceed the linear estimate.
  const auto so_far = static_cast<double>(phrases_);
  double more = so_far * rest / static_cast<double>(position_);
  if (rest > static_cast<double>(position_)) {
    more = std::clamp(3 * rest / std::log2(rest), so_far, std::max(more, so_far));
  }
  return static_cast<uint64_t>(std::min(so_far + more, static_cast<double>(most_)));
}

uint64_t Growth::wanted(double factor) const {
  // Room for one phrase for each byte value. A smaller trie would only have to grow at once.
  constexpr uint64_t least = 256;
  if (phrases_ == 0) {
    // Lemma 3.50: n bytes have at least about sqrt(2n) phrases.
    const auto certain = static_cast<uint64_t>(std::sqrt(2 * static_cast<double>(text_size_.value_or(0))));
    return std::min(std::max(certain, least), most_);
  }
  const auto grown = static_cast<uint64_t>(static_cast<double>(phrases_) * factor);
  // Grow by at least a sixteenth, so that the total time is linear even if every estimate is too low.
  const uint64_t next =
      std::max(std::min(expected().value_or(grown), grown), phrases_ + divide_up(phrases_, 16));
  return std::min(next, most_);
}

uint64_t Growth::affordable(uint64_t bytes_each) const {
  const uint64_t capacity = std::min(wanted(), saturating_subtract(memory_ / bytes_each, alphabet_size + 1));
  if (capacity <= phrases_) refuse();
  return capacity;
}

void Growth::refuse() const {
  std::string message = "the trie has filled the " + readable_size(memory_) +
                        " of memory that it may use, with " + std::to_string(phrases_) +
                        " phrases; raise --memory, or give lz78 or lzw a limit";
  if (phrases_ > 1) message += ", such as limit=" + exact_size(std::bit_floor(phrases_ / 2)) + ",";
  throw Error(ErrorCode::memory_limit, message + " to empty the dictionary when it is full");
}

}  // namespace refrain::lz78
