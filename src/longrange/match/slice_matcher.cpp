#include "longrange/match/slice_matcher.hpp"

#include <algorithm>

namespace refrain::longrange {
namespace {

// After a long match the next is probably close, so the scan starts short and then lengthens.
constexpr size_t first_scan = 192;
// The first look only has to find the long copies, so it looks up one sample in so many. The exchange answers
// the others, which costs less because it need not wait for each answer.
constexpr uint64_t look_up_spacing = 8;
// How far past a copy all samples are looked up. Most edits are shorter.
constexpr uint64_t edit_reach = 64;
// How many samples ahead the data of candidates is prefetched: about one cache miss in time.
constexpr size_t candidate_lookahead = 4;

}  // namespace

// Twice what is expected. Only data with a short period has more, and its samples repeat each other.
size_t SliceMatcher::max_samples() const { return (2 * slice_size / settings_.densest_sample) + 256; }

Sampler& SliceMatcher::sampler_for(Material material) {
  auto& sampler = samplers_.at(static_cast<size_t>(material));
  return sampler ? *sampler : sampler.emplace(search_for(material).window, search_for(material).dna);
}

void SliceMatcher::prefetch_text(uint64_t position) const {
  // Any position has a place in the ring, and a far one only wastes the prefetch.
  __builtin_prefetch(reader_.history().ring_at(position).data());
}

void SliceMatcher::sample(Material material, Bytes text, uint64_t position, uint64_t spacing,
                          SampleList& samples) {
  const size_t window = search_for(material).window;
  samples.reset(position, max_samples());
  for (size_t start = 0; start + window <= text.size(); start += Sampler::max_starts) {
    const Bytes piece = text.subspan(start, std::min(text.size() - start, Sampler::max_starts + window - 1));
    for (const Sample& sample : sampler_for(material).sample(piece, position + start, spacing))
      samples.add(sample, true);
  }
  samples.sort_by_partition(sample_scratch_);
}

void SliceMatcher::first_look(const SliceOfChunk& slice, const Spacings& spacings,
                              std::span<const Match> before, std::vector<Match>& matches,
                              SampleList& samples) {
  matches.clear();
  samples.reset(slice.begin, max_samples());
  MatchList list(extender_, slice.begin, slice.padding_begin(), before, {}, matches);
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
  samples.sort_by_partition(sample_scratch_);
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
    // The windows within the next match need no sampling.
    const uint64_t end =
        std::min({position + width, last_start, std::max(scan.list.next_begin(), position + 1)});
    scan_piece(scan, std::exchange(position, end), end);
  }
  scan.list.advance_to(scan.end);
}

// Handles the samples that start in [position, end).
void SliceMatcher::scan_piece(const Scan& scan, uint64_t position, uint64_t end) {
  const size_t width = end - position;
  const auto samples =
      scan.sampler.sample(reader_.at(position).first(width + scan.search.window - 1), position, scan.spacing);
  // Just after a copy, the samples tell which earlier version has the same edit. Bases differ too often for
  // that.
  const bool is_at_edit = !scan.search.dna && position < scan.list.cursor() + edit_reach;
  const auto is_looked_up = [&](const Sample& sample) {
    return is_at_edit || sample.hash % look_up_spacing == 0;
  };
  for (const Sample& sample : samples)
    if (is_looked_up(sample)) index_.prefetch(sample);
  // Runs and short periods hold no sample at all, or far too many.
  const bool is_uneven = samples.empty() || samples.size() * scan.spacing > 2 * width;
  if (is_uneven && width >= std::min(16 * scan.spacing, Sampler::max_starts) &&
      scan.list.cursor() <= position)
    look_for_period(scan, position);
  for (const Sample& sample : samples) {
    if (!scan.list.reaches(sample.position)) continue;
    scan.samples.add(sample, is_looked_up(sample));
    if (!is_looked_up(sample)) continue;
    index_.find(sample, [&](uint64_t source) { scan.list.consider(sample.position, source); });
    scan.list.choose();
  }
  scan.list.advance_to(end);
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

std::vector<Match> SliceMatcher::second_look(const SliceOfChunk& slice, size_t number,
                                             std::span<const Match> before, std::span<const Match> known) {
  index_.candidates_of(number, candidates_, candidate_scratch_);
  std::span<const Candidate> rest = candidates_;
  const auto position_at = [&](size_t i) { return slice.begin + rest[i].offset(); };
  std::vector<Match> matches;
  matches.reserve(known.size() + 1);
  MatchList list(extender_, slice.begin, slice.padding_begin(), before, known, matches);
  slice.for_each_stretch([&](Material material, uint64_t begin, uint64_t end) {
    if (material == Material::padding) {
      // It repeats the byte before it.
      if (end - begin >= search_for(Material::bases).min_repeat)
        matches.push_back({.begin = begin, .end = end, .diagonal = {.offset = 1}});
      return;
    }
    list.set_search(search_for(material));
    while (!rest.empty() && position_at(0) < end) {
      const uint64_t position = position_at(0);
      const bool is_open = list.reaches(position);
      for (; !rest.empty() && position_at(0) == position; rest = rest.subspan(1)) {
        if (!is_open) continue;
        if (rest.size() > candidate_lookahead)
          prefetch_text(index_.source_of(position_at(candidate_lookahead), rest[candidate_lookahead]));
        list.consider(position, index_.source_of(position, rest.front()));
      }
      list.choose();
    }
    list.advance_to(end);
  });
  return matches;
}

}  // namespace refrain::longrange
