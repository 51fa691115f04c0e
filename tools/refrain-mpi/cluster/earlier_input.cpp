#include "cluster/earlier_input.hpp"

namespace refrain::cluster {
namespace {

bool holds(const Piece& piece, uint64_t position) { return position - piece.position < piece.bytes.size(); }

// A sample counts only for the last unit that holds it. So the hits of a unit say what it adds to the later
// ones, and of many versions only the latest gets more than a few.
std::vector<Range> most_similar(const FilteredInput& input, std::vector<uint64_t> hits, uint64_t limit) {
  struct Candidate {
    Range unit;
    uint64_t hits;
  };
  std::vector<Candidate> candidates;
  std::ranges::sort(hits);
  for (const uint64_t hit : hits) {
    if (candidates.empty() || hit >= candidates.back().unit.end)
      candidates.push_back({.unit = input.unit_at(hit), .hits = 0});
    ++candidates.back().hits;
  }
  std::ranges::sort(candidates, [](const Candidate& a, const Candidate& b) {
    return std::pair(a.hits * b.unit.size(), a.unit.begin) > std::pair(b.hits * a.unit.size(), b.unit.begin);
  });

  std::vector<Range> units;
  for (const Candidate& candidate : candidates) {
    if (candidate.unit.size() > limit) break;
    limit -= candidate.unit.size();
    units.push_back(candidate.unit);
  }
  std::ranges::sort(units, {}, &Range::begin);
  return units;
}

}  // namespace

EarlierInput::EarlierInput(const FilteredInput& input, uint64_t size, std::vector<uint64_t> hits,
                           uint64_t limit)
    : input_(input), size_(size) {
  // A parallel file system serves one long read much faster than many short ones.
  std::vector<Range> runs;
  for (const Range unit : most_similar(input, std::move(hits), limit)) {
    if (!runs.empty() && runs.back().end == unit.begin && unit.begin % chunk_size != 0) {
      runs.back().end = unit.end;
    } else {
      runs.push_back(unit);
    }
  }
  for (const Range run : runs) indexed_.push_back(read(run));
}

Piece EarlierInput::read(Range units) {
  Piece piece = input_.read(units);
  receipts_.push_back(FilteredInput::receipt_for(piece));
  return piece;
}

void EarlierInput::for_each_stretch(const UseStretch& use) {
  for (const Piece& piece : indexed_) piece.for_each_stretch(use);
}

// The piece holds the start of `wanted`, and if it is new, as much of the rest as lies in the same chunk.
const Piece& EarlierInput::cached_at(Range wanted) {
  // The matcher has a cache of its own, so this one is mainly for chunks that it reads page by page.
  constexpr size_t max_pieces = 64;
  const auto found =
      std::ranges::find_if(cached_, [&](const Piece& piece) { return holds(piece, wanted.begin); });
  if (found != cached_.end()) return *found;
  const uint64_t last = std::min(wanted.end - 1, wanted.begin | (chunk_size - 1));
  const Range units{.begin = input_.unit_at(wanted.begin).begin, .end = input_.unit_at(last).end};
  for (cached_size_ += units.size(); cached_size_ > cache_memory || cached_.size() == max_pieces;
       cached_.pop_back())
    cached_size_ -= cached_.back().bytes.size();
  return cached_.emplace_front(read(units));
}

void EarlierInput::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    const auto next = std::ranges::upper_bound(indexed_, offset, {}, &Piece::position);
    const bool is_indexed = next != indexed_.begin() && holds(*std::prev(next), offset);
    std::unique_lock lock(mutex_, std::defer_lock);
    if (!is_indexed) lock.lock();
    const uint64_t gap_end = next != indexed_.end() ? next->position : size_;
    const Piece& piece = is_indexed
                             ? *std::prev(next)
                             : cached_at({.begin = offset, .end = std::min(offset + out.size(), gap_end)});
    const size_t count = copy_some(piece.bytes.bytes().subspan(offset - piece.position), out);
    offset += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::cluster
