#include "analysis/regularities/squares.hpp"

#include "analysis/regularities/online_squares.hpp"
#include "analysis/square_lines.hpp"
#include "analysis/text_command.hpp"

namespace refrain::cli {
namespace {

class IndexSquares final : public TextCommand {
  Usage describe() override {
    return {.summary = "List the leftmost occurrence of every distinct square",
            .options = {flag_option("--count", "print only how many there are", count_),
                        flag_option("--online", "print each square as soon as its last byte has been read",
                                    online_)},
            .details =
                "A square is the same bytes twice in a row, such as abab. Each line has its start, counted "
                "from 0, a tab and its whole length. Lines come by length, then by start. With --online they "
                "come by their end, then by length."};
  }

  [[nodiscard]] uint64_t least_memory(uint64_t size) const override { return squares_memory(size); }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    SquareLines lines(out, count_);
    find_squares(text, context, std::ref(lines));
    lines.finish();
  }

  void process(Source& in, Sink& out, const Context& context) override {
    if (!online_) return TextCommand::process(in, out, context);
    OnlineSquares::check_size(in.size_hint().value_or(0));
    const Phase phase(context, "online squares");
    OnlineSquares squares(context);
    SquareLines lines(out, count_);
    // A read returns what a pipe holds now. This much takes a few milliseconds, so output is never held long.
    Buffer piece(16 * KiB);
    while (const size_t size = in.read(piece.bytes())) {
      squares.append(piece.bytes().first(size), std::ref(lines));
      lines.flush();
    }
    lines.finish();
  }

  bool online_ = false;
  bool count_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_squares) { return std::make_unique<refrain::cli::IndexSquares>(); }
