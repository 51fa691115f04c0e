// Algorithms on a text of n bytes in memory, for programs and plugins. Positions count from 0. Bytes compare
// as unsigned numbers, and a suffix sorts before any longer suffix that starts with it.
//
// The Context gives the threads and the memory that a call may use besides its arguments. A plugin passes on
// its own. A program may leave it out, which means one thread and default_memory(), or write
// {.threads = 4, .memory = 1 << 30}. No result depends on it. Failures throw refrain::Error.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "refrain/context.hpp"
#include "refrain/measures.hpp"

namespace refrain {

/// Takes a long sequence of numbers in order, a batch at a time.
using TakeNumbers = std::function<void(std::span<const std::uint64_t>)>;

// Suffix and LCP arrays.

/// The positions of the n suffixes in sorted order.
REFRAIN_API std::vector<std::uint64_t> suffix_array(Bytes text, const Context& context = {});
/// For each suffix in sorted order, how many bytes it shares with the one before. The first has 0.
REFRAIN_API std::vector<std::uint64_t> lcp_array(Bytes text, const Context& context = {});

enum class SuffixMethod {
  /// rlbwt if the text is repetitive, and otherwise sa; failing that, the next that fits the memory.
  automatic,
  /// From the whole suffix array.
  sa,
  /// From the runs of the BWT.
  rlbwt,
  /// From the suffixes in sorted batches: slow, but small for any text.
  blockwise,
};

/// The same arrays, for texts whose arrays do not fit in memory. Both return the method that they took.
REFRAIN_API SuffixMethod stream_suffix_array(Bytes text, const TakeNumbers& take, const Context& context = {},
                                             SuffixMethod method = SuffixMethod::automatic);
REFRAIN_API SuffixMethod stream_lcp_array(Bytes text, const TakeNumbers& take, const Context& context = {},
                                          SuffixMethod method = SuffixMethod::automatic);

// Longest common extensions, and sparse suffix sorting.

enum class LceMethod {
  automatic,
  /// A string synchronizing set: a query takes constant time.
  sss,
  /// Trees of the hierarchical stable parsing: a query takes O(log n) time.
  hsp,
};

/// Copies share one index, and any number of threads may query it.
class REFRAIN_API Lce {
 public:
  /// `text` must outlive the index and not change.
  explicit Lce(Bytes text, const Context& context = {}, LceMethod method = LceMethod::automatic);

  /// The length of the common prefix of the suffixes at two positions, which are at most n.
  [[nodiscard]] std::uint64_t length(std::uint64_t i, std::uint64_t j) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// Sorts `positions`, which differ and are less than n, by their suffixes. Returns how many bytes each suffix
/// shares with the one before.
REFRAIN_API std::vector<std::uint64_t> sparse_sort(Bytes text, std::span<std::uint64_t> positions,
                                                   const Context& context = {});
/// The same in less memory: `hsp` keeps its trees inside the text, and restores the text even on failure.
REFRAIN_API std::vector<std::uint64_t> sparse_sort_in_place(MutableBytes text,
                                                            std::span<std::uint64_t> positions,
                                                            const Context& context = {},
                                                            LceMethod method = LceMethod::automatic);

// Measures.

REFRAIN_API Measures measure(Bytes text, const MeasureRequest& request, const Context& context = {});

// The saved index.

/// The run-length BWT and suffix array of a text, in space proportional to the r runs of its BWT. It does not
/// need the text. Copies share one index, and any number of threads may query it.
///
/// It has n + 1 rows, one for each suffix in sorted order. Row 0 is the empty suffix.
class REFRAIN_API RunLengthIndex {
 public:
  struct Rows {
    std::uint64_t begin = 0, end = 0;
  };

  static RunLengthIndex build(Bytes text, const Context& context = {});
  /// Reads what save() wrote, to the end of `in`. It may be untrusted: context.memory limits what it can
  /// take.
  static RunLengthIndex load(Source& in, const Context& context = {});
  void save(Sink& out) const;

  [[nodiscard]] std::uint64_t text_size() const;
  [[nodiscard]] std::uint64_t runs() const;
  /// The bytes that it holds.
  [[nodiscard]] std::uint64_t memory() const;

  /// The rows whose suffixes start with the pattern. The empty pattern has all n + 1.
  [[nodiscard]] Rows find(Bytes pattern) const;
  /// How often the pattern occurs. Occurrences may overlap.
  [[nodiscard]] std::uint64_t count(Bytes pattern) const;
  /// Where it occurs, in rising order.
  [[nodiscard]] std::vector<std::uint64_t> locate(Bytes pattern, const Context& context = {}) const;
  /// The same in at most n / 8 bytes, however many occurrences there are.
  void locate(Bytes pattern, const TakeNumbers& take, const Context& context = {}) const;

  /// Where the row's suffix starts. It takes up to 16 n / r steps; the three below take O(log r) time.
  [[nodiscard]] std::uint64_t sa(std::uint64_t row) const;
  /// The byte before the row's suffix, or -1 if that is the whole text.
  [[nodiscard]] int bwt(std::uint64_t row) const;
  /// The row of the suffix that starts one byte earlier. From the whole text it leads to row 0.
  [[nodiscard]] std::uint64_t lf(std::uint64_t row) const;
  /// The inverse of lf().
  [[nodiscard]] std::uint64_t psi(std::uint64_t row) const;

 private:
  struct State;
  explicit RunLengthIndex(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

}  // namespace refrain
