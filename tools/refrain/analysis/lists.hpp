// The lists that commands take: positions, pairs of positions, and patterns. An error gives `name` and the
// first line that is wrong.
#pragma once

#include <string>

#include "text/memory.hpp"

namespace refrain::cli {

/// One decimal number a line, all different and less than `text_size`. Blank lines and spaces are skipped.
LargeArray<uint64_t> read_position_list(Source& in, const std::string& name, uint64_t text_size,
                                        const Context& context);

using PositionPair = std::array<uint64_t, 2>;

/// The same with two numbers a line, which may repeat. Spaces, a comma or a semicolon stand between them.
GrowingArray<PositionPair> read_pair_list(Source& in, const std::string& name, uint64_t text_size,
                                          const Context& context);

/// One pattern a line, spaces included. Empty lines are allowed only at the end, where they shift no answer.
class PatternList {
 public:
  PatternList(Source& in, const std::string& name, const Context& context);

  [[nodiscard]] size_t size() const { return ends_.size(); }
  Bytes operator[](size_t line) const {
    return bytes_.bytes().first(ends_[line]).subspan(line == 0 ? 0 : ends_[line - 1]);
  }
  [[nodiscard]] uint64_t memory() const { return bytes_.size() + ends_.memory(); }

 private:
  Buffer bytes_;
  GrowingArray<uint64_t> ends_;
};

}  // namespace refrain::cli
