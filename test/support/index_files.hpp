// Files of the saved index, for the tests and the fuzzer.
#pragma once

#include "io/hash.hpp"
#include "io/streams.hpp"
#include "refrain/text.hpp"
#include "support/texts.hpp"

namespace refrain::test {

inline Text file_of(const RunLengthIndex& index) {
  Text file;
  VectorSink sink(file);
  index.save(sink);
  return file;
}

inline RunLengthIndex index_in(Bytes file, const Context& context = {}) {
  MemorySource source(file);
  return RunLengthIndex::load(source, context);
}

/// Makes both checksums right, so that a changed file reaches the checks behind them.
inline Text with_index_checksums(Text file) {
  constexpr size_t header_checksum_offset = 48;
  if (file.size() < header_checksum_offset + 16) return file;
  for (const size_t offset : {header_checksum_offset, file.size() - 8}) {
    store(file, offset, hash64(Bytes(file).first(offset)));
  }
  return file;
}

/// Asks all kinds of query of an index that may be forged. Returns whether Psi undoes LF, as it must in any.
inline bool exercise_index(const RunLengthIndex& index) {
  // A few bytes can describe a text of any length, and sa() and locate() take time in proportion to that.
  constexpr uint64_t most_steps = 10'000;
  bool inverse = true;
  Text pattern;
  uint64_t row = index.text_size() / 2;
  for (int step = 0; step < 8; ++step) {
    pattern.insert(pattern.begin(), static_cast<uint8_t>(index.bwt(row)));
    if (index.count(pattern) <= most_steps) static_cast<void>(index.locate(pattern));
    if (index.text_size() <= most_steps) static_cast<void>(index.sa(row));
    inverse = inverse && index.psi(index.lf(row)) == row;
    row = index.lf(row);
  }
  return inverse;
}

}  // namespace refrain::test
