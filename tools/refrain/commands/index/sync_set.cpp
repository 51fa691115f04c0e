#include "analysis/index_command.hpp"
#include "text/synchronizing_set.hpp"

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
    NumberRows rows(out, is_binary());
    rows.column()(SynchronizingSet(text, {.tau = tau_}, context).positions());
    rows.flush();
  }

  uint64_t tau_ = 0;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_sync_set) { return std::make_unique<refrain::cli::IndexSyncSet>(); }
