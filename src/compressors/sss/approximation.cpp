#include "compressors/sss/approximation.hpp"

#include "compressors/lz77/phrase_batcher.hpp"
#include "compressors/sss/fine_samples.hpp"
#include "compressors/sss/gap_parser.hpp"
#include "compressors/sss/sample_copies.hpp"
#include "compressors/sss/short_factors.hpp"

namespace refrain::sss {
namespace {

// Phrases in crowded blocks mostly have 100 bytes or more. A shorter reach is slower and gives no fewer.
constexpr uint64_t crowded_reach = 128;

// The blocks in which the gap index would do badly, because most matches are longer than its patterns and
// have many candidates. The sign is that the samples' copies cover much of a block by chance, that is, with
// copies too short for consistency to have aligned them. The blocks come in sections, which are sampled one
// after the other to bound the memory.
std::vector<std::vector<Stretch>> crowded_sections(const LceIndex& index, const KnownCopies& known) {
  // At the usual tau a block has 64 samples, which is enough to judge it.
  constexpr uint64_t block_size = 16 * KiB;
  const uint64_t size = index.text().size();
  std::vector<uint64_t> by_chance(divide_up(size, block_size));
  for (const Copy& copy : known.list()) {
    const uint64_t length = copy.end - copy.begin;
    if (length < 2 * index.samples().tau()) by_chance[copy.begin / block_size] += length;
  }
  // Fine samples take about 2 bytes for each byte. Smaller sections would hide too many sources.
  const uint64_t blocks_per_section = std::max(16 * MiB, size / 8) / block_size;
  std::vector<std::vector<Stretch>> sections;
  uint64_t taken = 0;
  for (uint64_t block = 0; block < by_chance.size(); ++block) {
    if (by_chance[block] < block_size / 4) continue;
    if (taken++ % blocks_per_section == 0) sections.emplace_back();
    sections.back().push_back({block * block_size, std::min(size, (block + 1) * block_size)});
  }
  return sections;
}

// The LCE indexes are freed before the gaps are indexed.
KnownCopies find_sample_copies(Bytes text, Form form, Sampling sampling, const Context& context) {
  std::vector<Copy> copies;
  if (form == Form::lpf_lnf) copies = next_factor_copies(text, sampling, context);
  const Context rest = without(context, copies.capacity() * sizeof(Copy));
  const LceIndex index(text, sampling, rest);
  const Phase phase(context, "copies at samples");
  const CoarseSamples coarse(index);
  KnownCopies known(previous_factor_copies(SampleSources(coarse, Side::earlier, rest), 0, rest));
  for (const std::vector<Stretch>& section : crowded_sections(index, known)) {
    const Context left =
        without(context, index.memory() + known.memory() + (copies.capacity() * sizeof(Copy)));
    FineSamples fine(index, known, section, {crowded_reach, sampling.hash_mask}, left);
    std::ranges::copy(fine.take_copies(left), std::back_inserter(copies));
  }
  known.add(std::move(copies));
  return known;
}

// Algorithm 8 of the thesis, except that phrases are not cut short at the next sample.
//
// A round emits at most three phrases: the short index's, one across a run, and what is left of the
// longest previous factor at the next sample. It ends no sooner than a longest previous factor that
// starts in it, and so takes in the last byte of a greedy phrase. Hence there are at most z rounds.
void parse_within_bound(Bytes text, Sampling sampling, PhraseSink& out, const Context& context) {
  const LceIndex index(text, sampling, context);
  const SynchronizingSet& samples = index.samples();
  const CoarseSamples coarse(index);
  const SampleSources sources(coarse, Side::earlier, context);
  const uint64_t reach = 3 * sampling.tau;
  const KnownCopies copies(previous_factor_copies(sources, reach, context));
  const uint64_t held = index.memory() + (SampleSources::bytes_per_sample * samples.size()) + copies.memory();
  const ShortFactors short_factors(index, copies, reach, without(context, held));
  const Phase phase(context, "phrases");
  SourcedPhrases phrases(text, Lz77Variant::standard, out);
  uint64_t position = 0;
  const auto emit = [&](const Factor& factor) {
    phrases.add(factor.source, factor.length);
    position = phrases.next_start();
  };
  while (position < text.size()) {
    const uint64_t begin = position;
    const Factor first = short_factors.at(begin);
    emit(first);
    if (first.length < short_factors.reach() || position == text.size()) continue;

    const size_t sample = samples.successor(begin);
    const uint64_t anchor = sample < samples.size() ? samples[sample] : text.size();
    // By the density of the synchronizing set, a stretch of 3 tau bytes without a sample has a short period.
    if (position < anchor) emit(run_before(index, sample).from(position));
    if (position == text.size()) break;
    // The samples give the longest factor if it has at least 2 tau bytes. Otherwise the short index gives it.
    Factor longest = short_factors.at(anchor);
    for (const Factor& factor : sources.of(sample)) longest.keep_longer(factor);
    if (anchor + longest.length > position)
      emit(Copy{anchor, anchor + longest.length, longest.source}.from(position));
  }
}

}  // namespace

uint64_t approximation_memory(uint64_t text_size, Form form, uint64_t tau) {
  const uint64_t index = SampleSources::memory(text_size, tau) + (form == Form::lpf_lnf ? text_size : 0);
  // The true size of the gaps is checked when it is known. Until then an eighth of the text is assumed.
  if (form == Form::bounded) return index + (text_size / 8);
  return std::max(index, gap_parser_memory(text_size, text_size / 8));
}

void approximate(Bytes text, Form form, Sampling sampling, PhraseSink& out, const Context& context) {
  if (form == Form::bounded) {
    parse_within_bound(text, sampling, out, context);
  } else {
    parse_with_gap_index(text, find_sample_copies(text, form, sampling, context), sampling.hash_mask, out,
                         context);
  }
}

}  // namespace refrain::sss
