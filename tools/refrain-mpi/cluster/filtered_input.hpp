// The input as the matcher sees it, after the filters for FASTA and x86 code. A rank can read any of it,
// whichever rank has compressed it, and has that rank confirm that both saw the same bytes.
#pragma once

#include "cluster/parts.hpp"
#include "cluster/team.hpp"

namespace refrain::cluster {

/// The unit in which ranks tell each other where data lies, and the least that they read. With larger
/// cells, a part whose files come in another order than before would read mostly their neighbours.
inline constexpr uint64_t cell_size = 8 * KiB;

/// Filtered bytes of the input.
struct Piece {
  uint64_t position = 0;
  Buffer bytes{};
  std::vector<longrange::Stretch> stretches{};

  /// Calls use(Material, Bytes, position) for each stretch that is worth searching.
  template <typename Use>
  void for_each_stretch(const Use& use) const {
    size_t offset = 0;
    for (const auto& [material, size] : stretches) {
      if (material != longrange::Material::padding && size > 0)
        use(material, bytes.bytes().subspan(offset, size), position + offset);
      offset += size;
    }
  }
};

/// Says what a rank has read in a range.
struct Receipt {
  Range range;
  uint64_t digest = 0;
};

class FilteredInput {
 public:
  FilteredInput(RandomSource& input, longrange::Filters filters, const Parts& parts, Team& team)
      : input_(input), size_(input.size()), filters_(filters), parts_(parts), team_(team) {}

  /// What it holds for this many bytes in a rank's own parts.
  static uint64_t memory(uint64_t share) { return divide_up(share, cell_size) * sizeof(uint64_t); }

  /// Collective, once in each round. Filters this rank's part, whose bytes are `plain`, and passes each of
  /// its chunks to `use`. Returns the filterer for the start of the part.
  longrange::ChunkFilterer filter_part(Range part, Bytes plain, const std::function<void(const Piece&)>& use);

  /// The least that can be read around a position: its chunk if a filter has changed that, or else its cell.
  [[nodiscard]] Range unit_at(uint64_t position) const;
  /// Reads units that lie together in one chunk, of this round or an earlier one.
  [[nodiscard]] Piece read(Range units) const;
  static Receipt receipt_for(const Piece& piece);
  /// Collective. Throws unless each range is what the rank that compressed it has read. A copy that was
  /// matched against other bytes would make the archive undecodable.
  void confirm(std::span<const Receipt> receipts);

 private:
  using CodeState = x86::CodeFinder::State;

  // What it takes to filter a chunk. A chunk that has no note of its own continues the one before.
  struct Note {
    uint64_t position = 0;
    CodeState code{};
    bool filtered = false;
  };

  [[nodiscard]] CodeState passed(CodeState state, uint64_t size) const;
  CodeState state_before(Range part, Bytes plain);
  [[nodiscard]] Note note_at(uint64_t position) const;

  RandomSource& input_;
  uint64_t size_;
  longrange::Filters filters_;
  const Parts& parts_;
  Team& team_;
  // Of all ranks, in order.
  std::vector<Note> notes_{Note{}};
  CodeState after_round_{};
  // For each round, the digest of each cell of this rank's part.
  std::vector<std::vector<uint64_t>> digests_;
};

}  // namespace refrain::cluster
