#include "longrange/match/sample_index.hpp"

namespace refrain::longrange {

// Calls use(sample, distance) for each candidate.
template <typename Use>
void SampleIndex::insert(std::span<const Listed> samples, uint64_t place, const Context& context,
                         const Use& use) {
  table_.reserve(entries_ + samples.size(), context);
  // About one cache miss in time.
  constexpr size_t lookahead = 24;
  for (const Listed sample : samples.first(std::min(lookahead, samples.size())))
    table_.prefetch(sample.hash());
  uint64_t added = 0;
  for (size_t i = 0; i < samples.size(); ++i) {
    table_.prefetch(samples[std::min(i + lookahead, samples.size() - 1)].hash());
    const Sample sample{.position = place + samples[i].offset(), .hash = samples[i].hash()};
    added += table_.exchange(sample, [&](uint64_t source) { use(samples[i], sample.position - source); })
                 ? 1U
                 : 0U;
  }
  entries_ += added;
}

void SampleIndex::add_earlier(std::span<SliceSamples> slices, const Context& context) {
  for (const SliceSamples& slice : slices) {
    const auto [page, is_new] =
        places_of_pages_.try_emplace(slice.begin / slice_size, earlier_pages_.size() * slice_size);
    if (is_new) earlier_pages_.push_back(page->first);
    insert(slice.samples, page->second + (slice.begin % slice_size), context, [](Listed, uint64_t) {});
  }
}

void SampleIndex::begin_input(uint64_t position) {
  places_of_pages_.clear();
  shift_ = position - (earlier_pages_.size() * slice_size);
}

void SampleIndex::exchange(std::span<SliceSamples> slices, const Context& context) {
  for (SliceSamples& slice : slices) {
    const uint64_t into_round = slice.begin - slices.front().begin;
    insert(slice.samples, slice.begin - shift_, context, [&](Listed sample, uint64_t distance) {
      if (!sample.was_looked_up() || distance <= into_round + sample.offset())
        slice.candidates.emplace_back(sample.offset(), distance);
    });
  }
}

}  // namespace refrain::longrange
