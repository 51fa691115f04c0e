#include "analysis/text_command.hpp"
#include "text/sample_scanner.hpp"

namespace refrain::cli {
namespace {

void write_sync_set(TextRun& run, uint64_t tau) {
  const Bytes text = run.hold_text();
  if (tau > text.size() / 2) return;
  const Phase phase(run.context, "synchronizing set");
  const uint64_t candidates = text.size() + 1 - (2 * tau);
  const uint64_t tile = std::min(SampleScanner::tile_size(tau), candidates);
  // The scanner keeps a hash and a minimum for each byte of a tile.
  require_memory(run.context, 2 * sizeof(uint32_t) * (tile + (2 * tau)), "this tau");
  SampleScanner scanner(text, {.tau = tau});
  for (uint64_t begin = 0; begin < candidates; begin += tile) {
    run.context.poll();
    scanner.scan(begin, std::min(candidates, begin + tile));
    run.rows.column()(scanner.positions());
  }
}

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_sync_set) {
  using namespace refrain::cli;
  const auto tau = std::make_shared<uint64_t>();
  return make_command(
      {.summary = "Write the positions of a string synchronizing set",
       .options = {required(number_option("--tau", "N", "about one position in N / 2 is taken", *tau, 1))},
       .formats = {"text", "binary"},
       .details =
           "A line for each position, from 0 and in rising order. Whether a position is taken depends "
           "only on the 2 N bytes from there on. Any N positions in a row include one, unless the text "
           "there has a period of at most N / 3. Binary is a little-endian 64-bit word for each.",
       .write = [tau](TextRun& run) { write_sync_set(run, *tau); }});
}
