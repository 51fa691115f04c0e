#include "analysis/index_command.hpp"
#include "runtime/resources.hpp"
#include "text/sample_scanner.hpp"

namespace refrain::cli {
namespace {

class IndexSyncSet final : public IndexCommand {
  Usage describe() override {
    return {
        .summary = "Write the positions of a string synchronizing set",
        .options = {required(number_option("--tau", "N", "about one position in N / 2 is taken", tau_, 1)),
                    format_option()},
        .details =
            "A line for each position, from 0 and in rising order. Whether a position is taken depends "
            "only on the 2 N bytes from there on. Any N positions in a row include one, unless the text "
            "there has a period of at most N / 3. Binary is a little-endian 64-bit word for each."};
  }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    if (tau_ > text.size() / 2) return;
    const Phase phase(context, "synchronizing set");
    const uint64_t candidates = text.size() + 1 - (2 * tau_);
    const uint64_t tile = std::min(SampleScanner::tile_size(tau_), candidates);
    // The scanner keeps a hash and a minimum for each byte of a tile.
    require_memory(context, 2 * sizeof(uint32_t) * (tile + (2 * tau_)), "this tau");
    SampleScanner scanner(text, {.tau = tau_});
    NumberRows rows(out, is_binary());
    for (uint64_t begin = 0; begin < candidates; begin += tile) {
      context.poll();
      scanner.scan(begin, std::min(candidates, begin + tile));
      rows.column()(scanner.positions());
    }
    rows.flush();
  }

  uint64_t tau_ = 0;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_sync_set) { return std::make_unique<refrain::cli::IndexSyncSet>(); }
