#pragma once

#include <array>

#include "refrain/text.hpp"
#include "reports/text_writer.hpp"

namespace refrain::cli {

/// Writes rows of numbers as lines with tabs or as little-endian 64-bit words, or only counts them.
class Rows : public TextWriter {
 public:
  Rows(Sink& out, bool binary, bool only_count) : TextWriter(out), binary_(binary), only_count_(only_count) {}

  [[nodiscard]] bool is_binary() const { return binary_; }

  /// Counts a row that the caller formats itself. Returns whether it is to be written.
  bool begin_row() {
    ++count_;
    return !only_count_;
  }

  void add(std::integral auto first, std::integral auto... rest) {
    if (!begin_row()) return;
    if (binary_) {
      (add_word(static_cast<uint64_t>(first)), ..., add_word(static_cast<uint64_t>(rest)));
    } else {
      ((*this << first), ..., (*this << '\t' << rest)) << '\n';
    }
  }
  /// Adds a row for each number of the batches that it is given.
  TakeNumbers column() {
    return [this](std::span<const uint64_t> numbers) {
      for (const uint64_t number : numbers) add(number);
    };
  }

  void finish() {
    if (only_count_) *this << count_ << '\n';
    flush();
  }

 private:
  void add_word(uint64_t word) {
    std::array<uint8_t, sizeof word> bytes{};
    store(bytes, 0, word);
    *this << text_of(bytes);
  }

  bool binary_, only_count_;
  uint64_t count_ = 0;
};

}  // namespace refrain::cli
