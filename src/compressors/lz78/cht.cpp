// The trie as a compact hash table (Köppl's thesis, 3.8.1.3): O(n) expected time, and about lg z + 14
// bits a slot for z phrases. The table is in compact_table.hpp.
#include "compressors/lz78/compact_table.hpp"
#include "compressors/lz78/online_trie.hpp"
#include "refrain/plugin.hpp"

REFRAIN_MODULE(trie, cht) {
  using namespace refrain;
  return {.summary = "A compact hash table that stores only quotients, bit-packed; the smallest",
          // This trie is for saving memory, so it runs almost full. Above 0.9, many edges would overflow.
          .parameters = {{"load", Parameter::Real{0.05, 0.9}, "0.88",
                          "the share of used slots at which the table grows"}},
          .examples = {"cht(load=0.5)"},
          .create = [](const Arguments& arguments) {
            return std::make_unique<lz78::OnlineTrie<lz78::CompactTable, double>>(arguments.real("load"));
          }};
}
