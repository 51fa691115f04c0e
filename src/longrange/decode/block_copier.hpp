#pragma once

#include <array>
#include <vector>

#include "longrange/decode/history_reader.hpp"
#include "longrange/decode/pool.hpp"
#include "longrange/format/block.hpp"
#include "refrain/context.hpp"

namespace refrain::longrange {

/// Puts the literals and copies of blocks into the history's ring.
///
/// The range to be filled is cut into pieces, each for one thread. A piece puts off the copies whose source
/// another piece may not have written yet, and those are then made in order. Most sources lie further back
/// than the range is long, so that is a small part of the work.
class BlockCopier {
 public:
  /// A place in a block: before a copy and its literals, or before the last literals.
  struct Mark {
    uint64_t position;
    size_t copy = 0;
    size_t literal = 0;
  };

  BlockCopier(History& history, const Context& context);

  /// Fills the positions from `begin` to `end`, which lie in open chunks. `mark` is not after `begin`, and is
  /// moved on. With `prefetched`, what is copied from missing chunks is already in place.
  void fill(const Block& block, Mark& mark, uint64_t begin, uint64_t end, bool prefetched);
  /// Frees the caches of old data.
  void release() { readers_.clear(); }

 private:
  // A copy by its number, and where it starts in its block.
  struct PutOff {
    uint32_t copy;
    uint32_t offset;
  };
  struct Piece {
    uint64_t begin;
    uint64_t end;
    Mark mark;
    std::vector<PutOff> put_off{};
  };

  void move_mark(const Block& block, Mark& mark, uint64_t begin, uint64_t end);
  void fill_piece(const Block& block, Piece& piece, uint64_t written_end, HistoryReader& reader) const;
  static bool has_written(const Block& block, const Piece& piece, uint64_t begin, uint64_t end);
  void make_copy(Diagonal diagonal, uint64_t begin, uint64_t end, HistoryReader& reader) const;
  void copy_forward(uint64_t distance, uint64_t position, MutableBytes room, HistoryReader& reader) const;
  void copy_reversed(uint64_t source_end, MutableBytes room, HistoryReader& reader) const;

  History& history_;
  const Context& context_;
  Pool<HistoryReader> readers_;
  bool prefetched_ = false;
};

}  // namespace refrain::longrange
