#pragma once

#include <optional>

#include "longrange/match/match_list.hpp"
#include "longrange/match/sample_index.hpp"

namespace refrain::longrange {

/// The part of a chunk that one task matches.
struct SliceOfChunk {
  uint64_t begin;
  uint64_t end;
  /// Where the chunk starts, and what it consists of.
  uint64_t chunk_begin;
  std::span<const Stretch> stretches;

  /// Calls `use(material, begin, end)` for the parts of the stretches that lie in the slice.
  template <typename Use>
  void for_each_stretch(const Use& use) const {
    uint64_t next = chunk_begin;
    for (const Stretch& stretch : stretches) {
      const uint64_t from = std::max(begin, std::exchange(next, next + stretch.size));
      if (from < std::min(end, next)) use(stretch.material, from, std::min(end, next));
    }
  }
  /// Padding comes last in its chunk, and is not searched.
  [[nodiscard]] uint64_t padding_begin() const {
    uint64_t position = end;
    for_each_stretch([&](Material material, uint64_t from, uint64_t /*to*/) {
      if (material == Material::padding) position = from;
    });
    return position;
  }
};

/// One in how many positions is sampled, by Material.
using Spacings = std::array<uint64_t, 3>;

/// What one thread needs to work on a slice.
class SliceMatcher {
 public:
  SliceMatcher(const Settings& settings, const History& history, const SampleIndex& index, size_t threads)
      : settings_(settings), index_(index), reader_(history, threads, 4 * MiB) {}

  /// Only lists the samples of `text`, which begins at `position`.
  void sample(Material material, Bytes text, uint64_t position, uint64_t spacing, SliceSamples& samples);
  /// Matches a slice against the earlier rounds, and lists the samples that those do not cover.
  void first_look(const SliceOfChunk& slice, const Spacings& spacings, std::span<const Match> before,
                  std::vector<Match>& matches, SliceSamples& samples);
  /// Improves the `known` matches of the first look with the candidates of its samples.
  std::vector<Match> second_look(const SliceOfChunk& slice, std::span<const Candidate> candidates,
                                 std::span<const Match> before, std::span<const Match> known);

 private:
  struct Scan {
    const Search& search;
    Sampler& sampler;
    uint64_t spacing;
    uint64_t end;
    MatchList& list;
    SliceSamples& samples;
  };

  [[nodiscard]] const Search& search_for(Material material) const {
    return settings_.searches.at(static_cast<size_t>(material));
  }
  [[nodiscard]] size_t max_samples() const;
  Sampler& sampler_for(Material material);
  void list_samples(std::span<const Sample> samples, bool looked_up, SliceSamples& out) const;
  std::span<const uint32_t> choose_samples(std::span<const Sample> samples, uint64_t spacing);
  void scan_stretch(const Scan& scan, uint64_t position);
  void scan_piece(const Scan& scan, uint64_t position, uint64_t end);
  void look_for_period(const Scan& scan, uint64_t position);
  void try_candidates(std::span<const Candidate> candidates, uint64_t begin, const Search& search,
                      MatchList& list);

  const Settings& settings_;
  const SampleIndex& index_;
  HistoryReader reader_;
  Extender extender_{reader_};
  // By Material. Each is made when first needed.
  std::array<std::optional<Sampler>, 3> samplers_;
  std::vector<uint32_t> chosen_;
};

}  // namespace refrain::longrange
