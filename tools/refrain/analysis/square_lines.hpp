#pragma once

#include "analysis/regularities/squares.hpp"
#include "reports/text_writer.hpp"

namespace refrain::cli {

/// Writes a line for each square that it is called with, or only their number. Call finish() at the end.
class SquareLines {
 public:
  SquareLines(Sink& out, bool only_count) : lines_(out), only_count_(only_count) {}

  void operator()(Square square) {
    ++count_;
    if (!only_count_) lines_ << square.start << '\t' << square.length << '\n';
  }
  void flush() { lines_.flush(); }
  void finish() {
    if (only_count_) lines_ << count_ << '\n';
    flush();
  }

 private:
  TextWriter lines_;
  bool only_count_;
  uint64_t count_ = 0;
};

}  // namespace refrain::cli
