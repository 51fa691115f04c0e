#include "analysis/index_command.hpp"

namespace refrain::cli {
namespace {

class IndexLcp final : public IndexCommand {
  Usage describe() override {
    return {.summary = "Write the longest common prefixes of the sorted suffixes",
            .options = {format_option(), method_option()},
            .details =
                "A line for each suffix in sorted order: the bytes that it shares with the one before, and 0 "
                "for the first. Binary is a little-endian 64-bit word for each number."};
  }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    write_by_rank(text, stream_lcp_array, out, context);
  }
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_lcp) { return std::make_unique<refrain::cli::IndexLcp>(); }
