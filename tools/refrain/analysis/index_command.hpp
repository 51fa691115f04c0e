// What the kinds of `refrain index` that write an array share. Their formats are in docs/indexes.md.
#pragma once

#include "analysis/indexes/indexes.hpp"
#include "analysis/text_command.hpp"
#include "refrain/text.hpp"
#include "reports/text_writer.hpp"

namespace refrain::cli {

/// Rows of numbers: as lines with tabs, or as little-endian 64-bit words. Call flush() at the end.
class NumberRows {
 public:
  NumberRows(Sink& out, bool binary) : out_(out), binary_(binary) {}

  template <std::integral... Rest>
  void add(std::integral auto first, Rest... rest) {
    if (binary_) {
      add_word(static_cast<uint64_t>(first));
      (add_word(static_cast<uint64_t>(rest)), ...);
    } else {
      ((out_ << first), ..., (out_ << '\t' << rest)) << '\n';
    }
  }
  /// Adds a row for each number of the batches that it is given.
  TakeNumbers column() {
    return [this](std::span<const uint64_t> numbers) {
      for (const uint64_t number : numbers) add(number);
    };
  }
  void flush() { out_.flush(); }

 private:
  void add_word(uint64_t word) {
    std::array<uint8_t, sizeof word> bytes{};
    store(bytes, 0, word);
    out_ << text_of(bytes);
  }

  TextWriter out_;
  bool binary_;
};

/// --method sss|hsp.
Option lce_method_option(std::string help, LceMethod& method);

class IndexCommand : public TextCommand {
 protected:
  Option format_option(std::vector<std::string> formats = {"text", "binary"});
  /// Offers the methods up to `last`.
  Option method_option(IndexMethod last = IndexMethod::blockwise);

  [[nodiscard]] bool is_binary() const final { return format_ != "text"; }
  [[nodiscard]] const std::string& format() const { return format_; }
  void build(Bytes text, const IndexRequest& request, const Context& context) const;

  /// For sa and lcp. `stream` is stream_suffix_array or stream_lcp_array.
  void write_by_rank(Bytes text, decltype(stream_suffix_array)& stream, Sink& out,
                     const Context& context) const;
  /// For plcp and lpf, also in the format `bits`.
  void write_by_position(Bytes text, BatchUse<Slope> IndexRequest::* index, Sink& out,
                         const Context& context) const;

 private:
  std::string format_ = "text";
  std::string method_ = "auto";
};

}  // namespace refrain::cli
