#include "longrange/match/matcher.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "runtime/parallel.hpp"

namespace refrain::longrange {
namespace {

constexpr size_t slices_per_chunk = chunk_size / slice_size;

constexpr uint64_t spacing_in_noise = 512;

// Of one material in one chunk.
struct Coverage {
  uint64_t size = 0;
  uint64_t covered = 0;
  // By short copies from nearby, which the coder of the literals would find too.
  uint64_t local = 0;
};

void add_coverage(const SliceOfChunk& slice, std::span<const Match> matches,
                  std::array<Coverage, 3>& coverage) {
  slice.for_each_stretch([&](Material material, uint64_t begin, uint64_t end) {
    if (material == Material::padding) return;
    Coverage& sum = coverage.at(static_cast<size_t>(material));
    sum.size += end - begin;
    for (auto match = std::ranges::upper_bound(matches, begin, {}, &Match::end);
         match != matches.end() && match->begin < end; ++match) {
      const uint64_t size = std::min(match->end, end) - std::max(match->begin, begin);
      sum.covered += size;
      sum.local += match->diagonal.offset <= 64 * KiB && size <= 256 ? size : 0;
    }
  });
}

}  // namespace

// A round's samples and candidates take up to a quarter of the table's memory, so a tight limit shrinks both.
size_t Matcher::round_chunks(const Settings& settings) {
  const uint64_t spacing = std::min<uint64_t>(settings.densest_sample, 8);
  return std::bit_floor(
      std::clamp<uint64_t>(settings.table * spacing / 256 / chunk_size, 1, max_round_chunks));
}

uint64_t Matcher::memory(const Settings& settings, uint64_t size) {
  const uint64_t round = std::min(size, round_chunks(settings) * chunk_size);
  // The matches of both looks, and of the round that is being put into blocks, if one comes every 64 bytes.
  const uint64_t matches = 3 * (round / 64) * sizeof(Match);
  // A list of samples has room for twice as many as are expected.
  return matches +
         (round / settings.densest_sample * ((2 * sizeof(Listed)) + (settings.ways * sizeof(Candidate))));
}

Matcher::Matcher(const Settings& settings, const History& history, const Context& context)
    : settings_(settings),
      context_(context),
      index_(settings.table, settings.ways),
      workers_([this, &history] {
        return std::make_unique<SliceMatcher>(settings_, history, index_,
                                              std::min<size_t>(context_.threads, samples_.size()));
      }),
      samples_(round_chunks(settings) * slices_per_chunk),
      first_matches_(samples_.size()) {
  std::ranges::transform(settings.searches, spacings_.begin(), &Search::sample);
}

void Matcher::index(Material material, Bytes text, uint64_t position, bool thinly) {
  const Search& search = settings_.searches.at(static_cast<size_t>(material));
  while (text.size() >= search.window) {
    const size_t starts = std::min(slice_size - (position % slice_size), text.size() + 1 - search.window);
    waiting_.push_back({.material = material,
                        .position = position,
                        .spacing = search.sample * (thinly ? search.relax : 1),
                        .offset = waiting_text_.size(),
                        .size = starts + search.window - 1});
    waiting_text_.write(text.first(waiting_.back().size));
    if (waiting_.size() == samples_.size()) index_waiting();
    text = text.subspan(starts);
    position += starts;
  }
}

void Matcher::index_waiting() {
  parallel_for(context_, waiting_.size(), [&](size_t i) {
    const Waiting& piece = waiting_[i];
    workers_.lend([&](SliceMatcher& worker) {
      worker.sample(piece.material, waiting_text_.bytes().subspan(piece.offset, piece.size), piece.position,
                    piece.spacing, samples_[i]);
    });
  });
  index_.add_earlier(std::span(samples_).first(waiting_.size()), context_);
  waiting_.clear();
  waiting_text_.clear();
}

void Matcher::begin_input(uint64_t position) {
  index_waiting();
  waiting_text_ = Buffer();
  index_.begin_input(position);
  position_ = position;
}

std::vector<SliceOfChunk> Matcher::cut_into_slices(std::span<const FilteredChunk> chunks) {
  std::vector<SliceOfChunk> slices;
  for (const FilteredChunk& chunk : chunks) {
    const uint64_t chunk_begin = std::exchange(position_, position_ + chunk.size());
    for (uint64_t begin = chunk_begin; begin < position_; begin += slice_size) {
      slices.push_back({.begin = begin,
                        .end = std::min(begin + slice_size, position_),
                        .chunk_begin = chunk_begin,
                        .stretches = chunk.stretches});
    }
  }
  return slices;
}

RoundMatches Matcher::match(std::span<const FilteredChunk> chunks) {
  const std::vector<SliceOfChunk> slices = cut_into_slices(chunks);
  RoundMatches matches(slices.size());
  if (slices.empty()) return matches;
  const auto for_each_slice = [&](std::string_view name, const auto& work) {
    const Phase phase(context_, name);
    parallel_for(context_, slices.size(),
                 [&](size_t i) { workers_.lend([&](SliceMatcher& worker) { work(worker, i); }); });
  };
  for_each_slice("match", [&](SliceMatcher& worker, size_t i) {
    // All slices try the last diagonal, so that a copy which spans the round stays in one piece.
    const auto before =
        std::span(latest_).last(i == 0 ? latest_.size() : std::min<size_t>(latest_.size(), 1));
    worker.first_look(slices[i], spacings_, before, first_matches_[i], samples_[i]);
  });
  {
    const Phase phase(context_, "insert samples");
    index_.exchange(std::span(samples_).first(slices.size()), context_);
  }
  for_each_slice("match again", [&](SliceMatcher& worker, size_t i) {
    matches[i] = worker.second_look(slices[i], samples_[i].candidates,
                                    i == 0 ? latest_ : first_matches_[i - 1], first_matches_[i]);
  });
  const auto last =
      std::span(matches.back()).last(std::min(matches.back().size(), RecentDiagonals::capacity));
  latest_.assign(last.begin(), last.end());
  adapt_spacings(slices, matches);
  return matches;
}

// Look-ups are what costs time, so where they find little that is new the sampling thins out. It still picks
// a subset of the same places, and so meets the dense sampling of a later copy. The chunk with the most
// repeats decides.
void Matcher::adapt_spacings(std::span<const SliceOfChunk> slices, const RoundMatches& matches) {
  Spacings adapted;
  adapted.fill(unlimited);
  for (size_t first = 0; first < slices.size(); first += slices_per_chunk) {
    std::array<Coverage, 3> coverage{};
    for (size_t i = first; i < std::min(first + slices_per_chunk, slices.size()); ++i)
      add_coverage(slices[i], matches[i], coverage);
    for (size_t material = 0; material < coverage.size(); ++material) {
      const auto [size, covered, local] = coverage.at(material);
      if (size == 0) continue;
      const Search& search = settings_.searches.at(material);
      // With no repeat at all it is probably noise, whose samples would only fill the table.
      const uint64_t thinnest =
          std::max(search.sample * search.relax, covered == 0 && search.relax > 1 ? spacing_in_noise : 0);
      const uint64_t thinner =
          std::min(spacings_.at(material) << divide_up(slices.size(), slices_per_chunk), thinnest);
      // As in a log with few kinds of lines.
      const bool is_mostly_local = local > size / 2 && covered - local < size / 3;
      const uint64_t usual = search.sample * (is_mostly_local ? search.relax : 1);
      adapted.at(material) =
          std::min(adapted.at(material), repeats_are_rare(covered, size) ? thinner : usual);
    }
  }
  for (size_t material = 0; material < adapted.size(); ++material) {
    if (adapted.at(material) != unlimited) spacings_.at(material) = adapted.at(material);
  }
}

}  // namespace refrain::longrange
