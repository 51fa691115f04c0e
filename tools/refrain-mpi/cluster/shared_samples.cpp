#include "cluster/shared_samples.hpp"

#include "container/records.hpp"
#include "io/golden_ratio.hpp"

namespace refrain::cluster {
namespace {

using longrange::Sampler;

// A sample and its answer take about 11 bytes, so they come to at most 3.5% of the input. A repeat of 1 KiB
// then holds a sample 24 times out of 25.
constexpr uint64_t sample_spacing = 320;
// In periodic data nearly every position can be a sample.
constexpr size_t max_samples_per_scan = 4 * Sampler::max_starts / sample_spacing;

// From the top, a sample has the bits that pick its bucket, its tag, and its cell within the part.
constexpr unsigned bucket_bits = 24;
constexpr unsigned tag_bits = 24;
constexpr unsigned cell_bits = 16;
constexpr uint64_t cell_mask = (uint64_t{1} << cell_bits) - 1;
static_assert(Parts::max_size / cell_size <= cell_mask);

constexpr unsigned entry_cell_bits = 64 - tag_bits;

size_t owner_of(uint64_t sample, size_t ranks) {
  return ((((sample >> cell_bits) * golden_multiplier) >> 32) * ranks) >> 32;
}

}  // namespace

// With four samples for each bucket, few overflow even if all samples differ.
size_t SharedSamples::bucket_count(const Parts& parts, uint64_t max_table) {
  return std::clamp<uint64_t>(
      std::min(parts.largest_share() / sample_spacing / 4, max_table / sizeof(Bucket)), 1,
      uint64_t{1} << bucket_bits);
}

SharedSamples::SharedSamples(const longrange::Settings& settings, const Parts& parts, Team& team,
                             uint64_t max_table)
    : parts_(parts), team_(team), buckets_(bucket_count(parts, max_table)) {
  for (const longrange::Search& search : settings.searches)
    samplers_.emplace_back(Sampler(search.window, search.dna), search.window);
}

uint64_t SharedSamples::memory(const Parts& parts, uint64_t max_table) {
  // The samples of a part exist three times during an exchange.
  return (bucket_count(parts, max_table) * sizeof(Bucket)) +
         (3 * sizeof(uint64_t) * max_samples_per_scan * (parts.largest() / Sampler::max_starts));
}

void SharedSamples::add(const Piece& chunk, Range part) {
  chunk.for_each_stretch([&](longrange::Material material, Bytes text, uint64_t position) {
    auto& [sampler, window] = samplers_.at(static_cast<size_t>(material));
    for (size_t start = 0; start + window <= text.size(); start += Sampler::max_starts) {
      const Bytes scanned =
          text.subspan(start, std::min(text.size() - start, Sampler::max_starts + window - 1));
      const auto found = sampler.sample(scanned, position + start, sample_spacing);
      for (const longrange::Sample& sample : found.first(std::min(found.size(), max_samples_per_scan)))
        samples_.push_back((sample.hash & ~cell_mask) | ((sample.position - part.begin) / cell_size));
    }
  });
}

// A full bucket keeps the highest tags. So a table that is too small holds an even, thinner sample of the
// whole past, and long repeats stay within reach at any distance.
std::optional<uint64_t> SharedSamples::enter(uint64_t sample, uint64_t cell) {
  constexpr uint64_t entry_cell_mask = (uint64_t{1} << entry_cell_bits) - 1;
  const uint64_t tag = std::max<uint64_t>((sample >> cell_bits) & ((uint64_t{1} << tag_bits) - 1), 1);
  const uint64_t entry = (tag << entry_cell_bits) | (cell & entry_cell_mask);
  Bucket& bucket = buckets_[((sample >> (64 - bucket_bits)) * buckets_.size()) >> bucket_bits];
  for (uint64_t& present : bucket) {
    if (present >> entry_cell_bits == tag) return std::exchange(present, entry) & entry_cell_mask;
  }
  uint64_t& lowest = *std::ranges::min_element(bucket);
  lowest = std::max(lowest, entry);
  return std::nullopt;
}

std::vector<uint64_t> SharedSamples::exchange(uint64_t round) {
  // Of equal samples only the last is sent, so no answer points into the part itself. The order also makes
  // each owner pass through its table from front to back.
  std::ranges::sort(samples_);
  std::vector<Buffer> questions(team_.size());
  for (size_t i = 0; i < samples_.size(); ++i) {
    if (i + 1 == samples_.size() || (samples_[i] ^ samples_[i + 1]) > cell_mask)
      container::write_word(questions[owner_of(samples_[i], team_.size())], samples_[i]);
  }
  samples_.clear();

  // The ranks' parts are in the order of the input, so each sees all that lies before it and nothing else.
  questions = team_.exchange(questions);
  std::vector<Buffer> answers(team_.size());
  for (size_t rank = 0; rank < team_.size(); ++rank) {
    const uint64_t first_cell = parts_.of(round, rank).begin / cell_size;
    for (Cursor in(questions[rank].bytes()); !in.at_end();) {
      const uint64_t sample = in.word();
      const std::optional<uint64_t> seen = enter(sample, first_cell + (sample & cell_mask));
      if (seen && *seen < first_cell) write_varint(answers[rank], first_cell - *seen);
    }
  }

  std::vector<uint64_t> positions;
  const uint64_t begin = parts_.of(round, team_.rank()).begin;
  for (const Buffer& answer : team_.exchange(answers)) {
    for (Cursor in(answer.bytes()); !in.at_end();) positions.push_back(begin - (in.varint() * cell_size));
  }
  return positions;
}

}  // namespace refrain::cluster
