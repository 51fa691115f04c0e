#include "longrange/match/slice_matcher.hpp"

#include <algorithm>

#include "io/golden_ratio.hpp"

namespace refrain::longrange {
namespace {

// After a long match the next is probably close, so the scan starts short and then lengthens.
constexpr size_t first_scan = 192;
// How far past a copy all samples are looked up. Most edits are shorter.
constexpr uint64_t edit_reach = 64;

// How many candidates ahead their text is prefetched: about one cache miss in time.
constexpr size_t candidate_lookahead = 12;

// The first look only has to find the long copies, since it extends them backwards too. So it looks up one
// sample in so many, which makes one in 128 or 512 bytes. The exchange answers the others, which costs less
// because it need not wait for each.
uint64_t look_up_spacing(const Search& search, uint64_t since_last_copy, const SampleIndex& index) {
  return std::bit_ceil((since_last_copy < KiB || index.has_overflowed() ? 128 : 512) / search.sample);
}
// Shorter copies are left to the second look, which would often replace them. Relatives among genomes differ
// every hundred bases or so, and a copy on their diagonal spares the sampling of all that follows.
uint64_t long_copy(const Search& search) { return search.dna ? 48 : 256; }

// A source beyond the ring takes a system call, and most are too short for a copy. So it is read only once
// two windows that do not overlap have named its distance.
class FarCandidates {
 public:
  FarCandidates(uint64_t far, uint64_t window) : far_(far), window_(window) {}

  bool is_worth_reading(Candidate candidate) {
    if (candidate.distance() < far_) return true;
    Candidate& first = seen_[((candidate.distance() * golden_multiplier) >> 32) % seen_.size()];
    if (first.distance() != candidate.distance()) first = candidate;
    return candidate.offset() >= first.offset() + window_;
  }

 private:
  uint64_t far_;
  uint64_t window_;
  std::array<Candidate, 64> seen_{};
};

}  // namespace

// Twice what is expected. Only data with a short period has more, and its samples repeat each other.
size_t SliceMatcher::max_samples() const { return (2 * slice_size / settings_.densest_sample) + 256; }

Sampler& SliceMatcher::sampler_for(Material material) {
  auto& sampler = samplers_.at(static_cast<size_t>(material));
  return sampler ? *sampler : sampler.emplace(search_for(material).window, search_for(material).dna);
}

void SliceMatcher::list_samples(std::span<const Sample> samples, bool looked_up, SliceSamples& out) const {
  const size_t first = out.samples.size();
  out.samples.resize(std::min(first + samples.size(), max_samples()));
  std::ranges::transform(
      samples.first(out.samples.size() - first), std::span(out.samples).subspan(first).begin(),
      [&](const Sample& sample) { return Listed(sample.hash, sample.position - out.begin, looked_up); });
}

void SliceMatcher::sample(Material material, Bytes text, uint64_t position, uint64_t spacing,
                          SliceSamples& samples) {
  const size_t window = search_for(material).window;
  samples.reset(position);
  for (size_t start = 0; start + window <= text.size(); start += Sampler::max_starts) {
    const Bytes piece = text.subspan(start, std::min(text.size() - start, Sampler::max_starts + window - 1));
    list_samples(sampler_for(material).sample(piece, position + start, spacing), true, samples);
  }
}

void SliceMatcher::first_look(const SliceOfChunk& slice, const Spacings& spacings,
                              std::span<const Match> before, std::vector<Match>& matches,
                              SliceSamples& samples) {
  matches.clear();
  samples.reset(slice.begin);
  MatchList list(extender_, index_.input_begin(), slice.begin, slice.padding_begin(), before, {}, matches);
  slice.for_each_stretch([&](Material material, uint64_t begin, uint64_t end) {
    if (material == Material::padding) return;
    list.set_search(search_for(material));
    scan_stretch({.search = search_for(material),
                  .sampler = sampler_for(material),
                  .spacing = spacings.at(static_cast<size_t>(material)),
                  .end = end,
                  .list = list,
                  .samples = samples},
                 begin);
  });
}

void SliceMatcher::scan_stretch(const Scan& scan, uint64_t position) {
  // Windows that would cross into the next stretch are not sampled.
  const uint64_t last_start = saturating_subtract(scan.end + 1, scan.search.window);
  scan.list.advance_to(position + 1);
  for (size_t width = first_scan;; width = std::min(2 * width, Sampler::max_starts)) {
    if (const uint64_t skip_to = saturating_subtract(scan.list.cursor() + 1, scan.search.window);
        skip_to > position) {
      position = skip_to;
      width = first_scan;
    }
    if (position >= last_start) break;
    // The windows within the next match need no sampling, but whole vectors are quicker than a few windows.
    const uint64_t open = std::max(scan.list.next_begin(), position + 1) - position;
    const uint64_t end = std::min({position + width, last_start, position + (divide_up(open, 64) * 64)});
    scan_piece(scan, std::exchange(position, end), end);
  }
  scan.list.advance_to(scan.end);
}

// Handles the samples that start in [position, end).
void SliceMatcher::scan_piece(const Scan& scan, uint64_t position, uint64_t end) {
  const size_t width = end - position;
  const auto samples =
      scan.sampler.sample(reader_.at(position).first(width + scan.search.window - 1), position, scan.spacing);
  // Just after a long copy, the samples tell which earlier version has the same edit. Bases differ too often
  // for that.
  const uint64_t gap = saturating_subtract(position, scan.list.cursor());
  const bool is_at_edit = !scan.search.dna && gap < edit_reach && scan.list.follows_a_version();
  const auto looked_up = choose_samples(samples, is_at_edit ? 1 : look_up_spacing(scan.search, gap, index_));
  for (const uint32_t i : looked_up) index_.prefetch(samples[i]);
  // Runs and short periods hold no sample at all, or far too many.
  const bool is_uneven = samples.empty() || samples.size() * scan.spacing > 2 * width;
  if (is_uneven && width >= std::min(16 * scan.spacing, Sampler::max_starts) &&
      scan.list.cursor() <= position)
    look_for_period(scan, position);
  uint64_t last_tried = 0;
  for (const uint32_t i : looked_up) {
    const Sample& sample = samples[i];
    if (!scan.list.reaches(sample.position)) continue;
    last_tried = sample.position;
    index_.find(sample, [&](uint64_t source) { scan.list.consider(sample.position, source); });
    scan.list.choose(is_at_edit ? 0 : long_copy(scan.search));
  }
  scan.list.advance_to(end);
  // The piece may reach far into a copy, whose samples would push others out of the table. Those before the
  // one that found it stay, and lead later versions to this one.
  const bool ends_in_copy = end + scan.search.window <= scan.list.cursor() + 1;
  const uint64_t last_listed = ends_in_copy ? std::max(last_tried, scan.list.last_begin()) : end;
  list_samples({samples.begin(), std::ranges::upper_bound(samples, last_listed, {}, &Sample::position)},
               is_at_edit, scan.samples);
}

// The indexes of about one sample in `spacing`, which is a power of two.
std::span<const uint32_t> SliceMatcher::choose_samples(std::span<const Sample> samples, uint64_t spacing) {
  chosen_.resize(std::max(chosen_.size(), samples.size()));
  size_t count = 0;
  for (size_t i = 0; i < samples.size(); ++i) {
    chosen_[count] = static_cast<uint32_t>(i);
    count += (samples[i].hash & (spacing - 1)) == 0 ? 1U : 0U;
  }
  return std::span(chosen_).first(count);
}

void SliceMatcher::look_for_period(const Scan& scan, uint64_t position) {
  // A longer period has so many different windows that one of them is almost surely a sample.
  constexpr size_t max_period = 256;
  constexpr size_t probe_size = 32;
  if (scan.end - position < max_period + probe_size) return;
  const Bytes text = reader_.at(position);
  for (size_t period = 1; period <= max_period; ++period) {
    if (text[period] == text[0] &&
        std::ranges::equal(text.first(probe_size), text.subspan(period, probe_size))) {
      scan.list.offer_from(position + period, {.offset = period});
      return;
    }
  }
}

void SliceMatcher::try_candidates(std::span<const Candidate> candidates, uint64_t begin, const Search& search,
                                  MatchList& list) {
  const auto source_of = [&](Candidate candidate) {
    return index_.source_of(begin + candidate.offset(), candidate);
  };
  // With sparse samples, even a copy that is worth having may hold only one.
  const bool is_dense = !search.dna && search.sample <= search.window && !index_.has_overflowed();
  FarCandidates far(is_dense ? settings_.near : unlimited, search.window);
  for (size_t i = 0; i < candidates.size();) {
    const uint64_t offset = candidates[i].offset();
    const bool is_open = list.reaches(begin + offset);
    for (; i < candidates.size() && candidates[i].offset() == offset; ++i) {
      extender_.prefetch(source_of(candidates[std::min(i + candidate_lookahead, candidates.size() - 1)]));
      if (is_open && far.is_worth_reading(candidates[i]))
        list.consider(begin + offset, source_of(candidates[i]));
    }
    list.choose();
  }
}

std::vector<Match> SliceMatcher::second_look(const SliceOfChunk& slice, std::span<const Candidate> candidates,
                                             std::span<const Match> before, std::span<const Match> known) {
  std::vector<Match> matches;
  matches.reserve(known.size() + 1);
  MatchList list(extender_, index_.input_begin(), slice.begin, slice.padding_begin(), before, known, matches);
  slice.for_each_stretch([&](Material material, uint64_t begin, uint64_t end) {
    if (material == Material::padding) {
      // It repeats the byte before it.
      if (end - begin >= search_for(Material::bases).min_repeat)
        matches.push_back({.begin = begin, .end = end, .diagonal = {.offset = 1}});
      return;
    }
    list.set_search(search_for(material));
    const auto count = static_cast<size_t>(
        std::ranges::lower_bound(candidates, end - slice.begin, {}, &Candidate::offset) - candidates.begin());
    try_candidates(candidates.first(count), slice.begin, search_for(material), list);
    candidates = candidates.subspan(count);
    list.advance_to(end);
  });
  return matches;
}

}  // namespace refrain::longrange
