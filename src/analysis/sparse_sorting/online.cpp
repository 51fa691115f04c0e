#include "analysis/sparse_sorting/online.hpp"

#include "text/hsp/avl_path.hpp"
#include "text/memory.hpp"
#include "text/poll_intervals.hpp"

namespace refrain {
namespace {

size_t suffix_slots(uint64_t capacity) {
  if (capacity >= std::numeric_limits<uint32_t>::max()) {
    throw Error(ErrorCode::misuse, "the hsp method sorts fewer than 2^32 - 1 suffixes");
  }
  return capacity + 1;
}

}  // namespace

struct OnlineSuffixSorter::Links {
  std::span<Suffix> suffixes;

  Suffix& operator[](uint32_t index) const { return suffixes[index]; }

  // The child takes over its parent's bound on the far side, and becomes its bound on the near one.
  static void rotated(Suffix& parent, Suffix& child, size_t side) {
    const uint64_t between = child.shared[1 - side];
    child.shared[1 - side] = std::min(between, parent.shared[1 - side]);
    parent.shared[side] = between;
  }
};

OnlineSuffixSorter::OnlineSuffixSorter(MutableBytes text, uint64_t capacity, const hsp::Tuning& tuning,
                                       const Context& context)
    : text_size_(text.size()),
      context_(context),
      suffixes_(suffix_slots(capacity)),
      lce_(text, tuning, without(context, capacity * sizeof(Suffix))) {}

uint64_t OnlineSuffixSorter::memory(uint64_t text_size, uint64_t capacity) {
  return (capacity * sizeof(Suffix)) + hsp::DynamicLce::memory(text_size, {});
}

hsp::Comparison OnlineSuffixSorter::compare(const Suffix& a, const Suffix& b, uint64_t known) const {
  const uint64_t in_heads = std::min(head_size, text_size_ - std::max(a.position, b.position));
  for (; known < in_heads; ++known) {
    if (a.head[known] != b.head[known]) return {known, a.head[known] < b.head[known]};
  }
  const hsp::Comparison rest = lce_.compare(a.position + known, b.position + known);
  return {known + rest.length, rest.less};
}

void OnlineSuffixSorter::insert(uint64_t position) {
  if (count_ % slow_steps_per_poll == 0) context_.poll();
  Suffix& added = suffixes_[++count_];
  added.position = position;
  lce_.read(position, std::span(added.head).first(std::min(head_size, text_size_ - position)));

  hsp::AvlPath<uint32_t, Links> path(root_, {suffixes_.span()});
  std::array<uint64_t, 2> neighbours{};
  while (path.node() != 0) {
    const Suffix& met = suffixes_[path.node()];
    for (const uint32_t child : met.links) __builtin_prefetch(&suffixes_[child]);
    // Of two suffixes, the one that shares more with a bound is nearer to it.
    const size_t bound = added.shared[1] > added.shared[0] ? 1 : 0;
    const uint64_t known = added.shared[bound];
    const hsp::Comparison found = known == met.shared[bound]
                                      ? compare(added, met, known)
                                      : hsp::Comparison{std::min(known, met.shared[bound]),
                                                        (known > met.shared[bound]) == (bound == 0)};
    const size_t side = found.less ? 0 : 1;
    added.shared[1 - side] = found.length;
    neighbours[1 - side] = met.position;
    path.descend(side);
  }
  const size_t closest = added.shared[1] > added.shared[0] ? 1 : 0;
  lce_.cover(position, neighbours[closest], added.shared[closest]);
  path.attach(count_);
}

void OnlineSuffixSorter::list(std::span<uint64_t> positions, std::span<uint64_t> lcps) const {
  std::vector<uint32_t> ancestors;
  uint32_t next = root_;
  uint32_t previous = 0;
  for (size_t rank = 0; rank < count_; ++rank) {
    for (; next != 0; next = suffixes_[next].links[0]) ancestors.push_back(next);
    const Suffix& suffix = suffixes_[ancestors.back()];
    positions[rank] = suffix.position;
    // Of two neighbours, one is the nearest ancestor of the other on that side.
    lcps[rank] = suffix.links[0] == 0 ? suffix.shared[0] : suffixes_[previous].shared[1];
    previous = ancestors.back();
    ancestors.pop_back();
    next = suffix.links[1];
  }
}

}  // namespace refrain
