// LZ78: each phrase is the longest earlier phrase that fits, and one more symbol (Köppl's thesis,
// definition 3.3). The trie sets the time and space of encoding, and expander.hpp those of decoding.
#include "compressors/lz78/trie_compressor.hpp"
#include "refrain/plugin.hpp"

REFRAIN_MODULE(compressor, lz78) {
  using namespace refrain;
  return lz78::trie_module(Scheme::lz78, "LZ78: each phrase is an earlier phrase and one symbol",
                           {"lz78(binary,bit,limit=500)"});
}
