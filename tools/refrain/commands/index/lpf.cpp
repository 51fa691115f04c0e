#include "analysis/index_command.hpp"

namespace refrain::cli {
namespace {

class IndexLpf final : public IndexCommand {
  Usage describe() override {
    return {.summary = "Write the longest previous factors",
            .options = {format_option({"text", "binary", "bits"}), method_option(IndexMethod::sst)},
            .details =
                "A line for each position: the length of the longest string that starts there and also "
                "earlier. Binary is a little-endian 64-bit word for each number. In the 2 n bits, bit 2 "
                "position + value is set, and the lowest bit of a byte comes first."};
  }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    write_by_position(text, &IndexRequest::lpf, out, context);
  }
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_lpf) { return std::make_unique<refrain::cli::IndexLpf>(); }
