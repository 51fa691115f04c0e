#include "text/hsp/dynamic_lce.hpp"

#include "simd/compare.hpp"
#include "text/memory.hpp"

namespace refrain::hsp {
namespace {

Comparison compare_plain(Bytes a, Bytes b) {
  const size_t length = simd::common_prefix(a, b);
  return {length, length < std::min(a.size(), b.size()) && a[length] < b[length]};
}

Comparison compare_with_plain(Place place, Bytes plain) {
  Cursor cursor(place);
  for (uint64_t length = 0; length < plain.size();) {
    const Bytes leaf = cursor.bytes();
    const Comparison part = compare_plain(leaf, plain.subspan(length));
    length += part.length;
    if (part.length < leaf.size()) return {length, part.less};
    cursor.advance(leaf.size());
  }
  return {plain.size()};
}

}  // namespace

DynamicLce::DynamicLce(MutableBytes text, const Tuning& tuning, const Context& context)
    : text_(text),
      least_interval_(tuning.least_interval),
      space_(text, without(context, memory(text.size(), tuning))),
      builder_(dictionary_, tuning.leaf_height, tuning.piece_size, context) {}

uint64_t DynamicLce::memory(uint64_t text_size, const Tuning& tuning) {
  return TreeBuilder::memory(text_size, tuning.leaf_height, tuning.piece_size);
}

DynamicLce::Stretch DynamicLce::stretch_at(uint64_t position) const {
  const auto next = intervals_.upper_bound(position);
  if (next != intervals_.begin()) {
    const auto& [begin, interval] = *std::prev(next);
    if (const uint64_t into = position - begin; into < interval.length) {
      return {interval.length - into, {interval.place.root, interval.place.offset + into}};
    }
  }
  return {(next == intervals_.end() ? text_.size() : next->first) - position, {}};
}

Comparison DynamicLce::compare(uint64_t i, uint64_t j) const {
  const uint64_t room = text_.size() - std::max(i, j);
  for (uint64_t length = 0; length < room;) {
    const Stretch a = stretch_at(i + length);
    const Stretch b = stretch_at(j + length);
    const uint64_t limit = std::min(a.length, b.length);
    const Bytes plain_a = text_.subspan(i + length, limit);
    const Bytes plain_b = text_.subspan(j + length, limit);
    Comparison part;
    if (a.place.root != nullptr && b.place.root != nullptr) {
      Cursor first(a.place);
      Cursor second(b.place);
      part = Cursor::compare(first, second, limit);
    } else if (a.place.root != nullptr) {
      part = compare_with_plain(a.place, plain_b);
    } else if (b.place.root != nullptr) {
      part = compare_with_plain(b.place, plain_a);
      part.less = !part.less;
    } else {
      part = compare_plain(plain_a, plain_b);
    }
    length += part.length;
    if (part.length < limit) return {length, part.less};
  }
  return {room, i > j};
}

void DynamicLce::read(uint64_t position, MutableBytes out) const {
  while (!out.empty()) {
    const Stretch stretch = stretch_at(position);
    const Bytes from =
        stretch.place.root == nullptr ? text_.subspan(position) : Cursor(stretch.place).bytes();
    const size_t count = std::min({out.size(), from.size(), stretch.length});
    copy_bytes(from.first(count), out);
    out = out.subspan(count);
    position += count;
  }
}

void DynamicLce::cover(uint64_t i, uint64_t j, uint64_t length) {
  if (length < 2 * least_interval_) return;
  if (i > j) std::swap(i, j);
  for (const uint64_t end = i + length; i < end;) {
    const Stretch a = stretch_at(i);
    const Stretch b = stretch_at(j);
    const uint64_t step = std::min({a.length, b.length, end - i});
    // Short steps are skipped. They leave less than 2 g consecutive bytes uncovered, and such a gap is
    // bridged once there are intervals on both sides of it.
    if (step >= least_interval_) {
      if (a.place.root == nullptr && b.place.root == nullptr) {
        build(i, j, step);
      } else if (a.place.root == nullptr) {
        refer(i, j, {step, b.place});
      } else if (b.place.root == nullptr) {
        refer(j, i, {step, a.place});
      }
    }
    i += step;
    j += step;
  }
}

// Rule 1.
void DynamicLce::refer(uint64_t target, uint64_t source, Stretch stretch) {
  space_.recycle(target, source, stretch.length);
  intervals_[target] = stretch;
  merge_around(target);
}

// Rule 3.
void DynamicLce::build(uint64_t source, uint64_t target, uint64_t length) {
  if (target <= source + length) return build_periodic(source, target - source, target + length - source);
  space_.recycle(target, source, length);
  intervals_[source] =
      intervals_[target] = {length, {builder_.merge({}, text_.subspan(source, length), {}), 0}};
  merge_around(target);
  merge_around(source);
}

// Overlapping occurrences (4.5.2.2 c): the first periods stay as they are, and their tree is doubled.
// It starts large enough for each doubling to free more than its seam takes.
void DynamicLce::build_periodic(uint64_t begin, uint64_t period, uint64_t length) {
  const uint64_t kept = period * std::max<uint64_t>(1, least_interval_ / 4 / period);
  space_.recycle(begin + kept, begin, length - kept);
  const Node* tree = builder_.merge({}, text_.subspan(begin, kept), {});
  while (tree->length < length) tree = builder_.merge({tree, tree->length}, {}, {tree, 0});
  intervals_[begin] = {length, {tree, 0}};
  merge_around(begin);
}

// Rule 4.
void DynamicLce::merge_around(uint64_t position) {
  const auto interval = std::prev(intervals_.upper_bound(position));
  merge_with_next(interval);
  if (interval != intervals_.begin()) merge_with_next(std::prev(interval));
}

// The parts of the two trees that lie beyond the far ends of the intervals are kept, so that a merge has only
// one seam.
void DynamicLce::merge_with_next(Intervals::iterator interval) {
  const auto next = std::next(interval);
  auto& [length, place] = interval->second;
  const uint64_t end = interval->first + length;
  if (next == intervals_.end() || next->first - end >= 2 * least_interval_) return;
  const Bytes gap = text_.subspan(end, next->first - end);
  place.root = builder_.merge({place.root, place.offset + length}, gap, next->second.place);
  length += gap.size() + next->second.length;
  intervals_.erase(next);
  // Those unused parts could add up over many merges, so they are trimmed when the tree gets too long.
  if (place.root->length > 2 * text_.size()) {
    const Node* const prefix = builder_.merge({place.root, place.offset + length}, {}, {});
    place = {builder_.merge({}, {}, {prefix, place.offset}), 0};
  }
}

}  // namespace refrain::hsp
