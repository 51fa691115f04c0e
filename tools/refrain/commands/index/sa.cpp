#include "analysis/index_command.hpp"

namespace refrain::cli {
namespace {

class IndexSa final : public IndexCommand {
  Usage describe() override {
    return {.summary = "Write the suffix array",
            .options = {format_option(), method_option()},
            .details =
                "A line for each byte of the file: the positions of the suffixes in sorted order, from 0. "
                "Binary is a little-endian 64-bit word for each number."};
  }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    write_by_rank(text, stream_suffix_array, out, context);
  }
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_sa) { return std::make_unique<refrain::cli::IndexSa>(); }
