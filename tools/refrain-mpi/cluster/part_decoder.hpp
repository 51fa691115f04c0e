// Decodes one part of a member of longrange into memory, as its filters left it. The literals and the list of
// copies need only the part's own blocks. The sources that lie in other parts come from the output file once
// those parts are written, or sooner by tracing them back through the archive.
#pragma once

#include <chrono>

#include "cluster/parts.hpp"
#include "longrange/decode/range_resolver.hpp"
#include "runtime/parallel.hpp"

namespace refrain::cluster {

struct Budget {
  /// Of the calling thread's CPU time. What counts is time, since literals decode at 5 to 1000 MB/s.
  std::chrono::nanoseconds time{};
  uint64_t bytes_read = 0;
};

class PartDecoder {
 public:
  /// `store` holds the member alone, and `written` is its content as far as the ranks have written it.
  /// context.memory does not cover `bytes`, which have the size of the part.
  PartDecoder(longrange::BlockStore& store, RandomSource& written, Range part, MutableBytes bytes,
              const Context& context);

  /// Reads all sources that lie before `end`.
  void fetch_before(uint64_t end);
  /// The ranges that are still missing, in the order of their starts.
  [[nodiscard]] std::span<const longrange::Request> missing() const { return missing_; }
  /// Tries to find them in the archive, down to position `floor`, below which all is written. It gives up
  /// when it has spent the budget.
  void trace(uint64_t floor, Budget budget);
  /// Carries out the copies within the part, once nothing is missing.
  void finish();

 private:
  void add_block(size_t number, OrderedJobs<bool>& jobs);
  void add_copy(longrange::Diagonal diagonal, Range target);

  longrange::BlockStore& store_;
  RandomSource& written_;
  Range part_;
  MutableBytes bytes_;
  Context context_;
  std::vector<longrange::Request> missing_;
  // In the order of their targets.
  std::vector<longrange::Request> within_;
};

}  // namespace refrain::cluster
