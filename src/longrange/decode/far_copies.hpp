// Decoding without temporary space. An archive that is a file holds all old data, so the history need not
// keep any. The copies from missing chunks are gathered for as many chunks as the ring holds, and one sweep
// backwards through the archive then puts their bytes in place. Sources that are only now leaving the ring
// are copied from there instead, which spares the sweep the longest chains.
#pragma once

#include <exception>

#include "longrange/decode/history.hpp"
#include "longrange/decode/range_resolver.hpp"

namespace refrain::longrange {

class FarCopies {
 public:
  FarCopies(BlockStore& store, History& history);

  /// Serves some chunks from number `first` on, and returns the number after them. It returns nothing
  /// if even one chunk needs more memory than there is.
  std::optional<uint64_t> fetch(uint64_t first, const Context& context);
  /// Throws if a block could not be read for its copies. Reading it in order normally fails first.
  void check(const Block& block) const {
    if (block.position >= damage_position_) std::rethrow_exception(damage_);
  }

 private:
  struct InRing {
    Request request;
    // That of its target.
    uint64_t chunk;
  };
  struct Batch {
    uint64_t begin;
    uint64_t end;
    // From this position on, the ring still has the bytes that the batch will replace.
    uint64_t intact_from;
    std::vector<InRing> in_ring{};
    std::vector<Request> in_archive{};
  };

  bool gather(Batch& batch, const Context& context);
  void gather_copy(Diagonal diagonal, uint64_t begin, uint64_t end, Batch& batch) const;
  void copy_from_ring(std::span<const InRing> copies, const Context& context) const;

  BlockStore& store_;
  History& history_;
  uint64_t batch_chunks_;
  uint64_t damage_position_ = unlimited;
  std::exception_ptr damage_;
};

}  // namespace refrain::longrange
