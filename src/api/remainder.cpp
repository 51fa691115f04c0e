#include "api/remainder.hpp"

#include <utility>

#include "io/file.hpp"

namespace refrain {
namespace {

// The interface has no position, and cannot gain one, so it is known only for the library's own sources.
// Their replay is safe on any number of threads.
std::optional<uint64_t> position_of(const Source& in) {
  if (const auto* const file = dynamic_cast<const FileSource*>(&in)) return file->position();
  if (const auto* const memory = dynamic_cast<const MemorySource*>(&in)) return memory->position();
  return std::nullopt;
}

}  // namespace

RemainingSource::RemainingSource(Source& in) : in_(in), size_(in.size_hint()), replay_(in.replay()) {
  if (replay_ == nullptr) return;
  if (const std::optional<uint64_t> position = position_of(in)) {
    if (*position == 0) return;
    replay_ = &tail_.emplace(*replay_, std::min(*position, replay_->size()));
    size_ = replay_->size();
  } else if (!replay_starts_here()) {
    // The input is then treated like a pipe.
    replay_ = nullptr;
    size_.reset();
  }
}

void RemainingSource::read_head() {
  // Far more than a header or a run of padding, and yet nothing beside an input that needs its replay.
  constexpr uint64_t compared_size = MiB;
  // One byte more than a short input has, so that its end is seen.
  head_.resize(std::min(size_.value_or(compared_size), compared_size - 1) + 1);
  size_t filled = 0;
  try {
    while (filled < head_.size() && !ended_) {
      const size_t got = in_.read(head_.span().subspan(filled));
      filled += got;
      ended_ = got == 0;
    }
  } catch (const Error&) {
    // It is thrown at its place in the input, where recovery data may make up for a bad sector.
    failure_ = std::current_exception();
  }
  unread_head_ = head_.span().first(filled);
}

bool RemainingSource::replay_starts_here() {
  read_head();
  const size_t size = unread_head_.size();
  if (size > replay_->size() || (ended_ && size < replay_->size())) return false;
  Buffer piece(std::min<size_t>(size, 64 * KiB));
  for (size_t offset = 0; offset < size; offset += piece.size()) {
    const MutableBytes replayed = piece.bytes().first(std::min(piece.size(), size - offset));
    replay_->read_at(offset, replayed);
    if (!std::ranges::equal(replayed, unread_head_.subspan(offset, replayed.size()))) return false;
  }
  return true;
}

size_t RemainingSource::read(MutableBytes out) {
  if (unread_head_.empty()) {
    if (failure_) std::rethrow_exception(failure_);
    return ended_ ? 0 : in_.read(out);
  }
  const size_t count = std::min(out.size(), unread_head_.size());
  copy_bytes(unread_head_.first(count), out);
  unread_head_ = unread_head_.subspan(count);
  if (unread_head_.empty()) head_ = {};
  return count;
}

Claim RemainingSource::claim(size_t count) {
  return unread_head_.empty() && !ended_ && !failure_ ? claim_from(in_, count) : Claim{};
}

RemainingSink::RemainingSink(Sink& out)
    : out_(out), whole_(out.replay()), start_(whole_ != nullptr ? whole_->size() : 0) {
  if (start_ == 0) whole_ = nullptr;
}

void RemainingSink::write(Bytes bytes) {
  out_.write(bytes);
  if (whole_ == nullptr || bytes.empty() || std::exchange(has_written_, true)) return;
  // A replay that does not grow with the output has stated its capacity, and not what it held.
  if (whole_->size() != start_ + bytes.size()) start_ = 0;
}

}  // namespace refrain
