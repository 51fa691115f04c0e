// LZW: each phrase is one symbol, or the longest earlier phrase that fits together with the symbol
// after it (Köppl's thesis, definition 3.49). The trie sets the time and space of encoding, and
// expander.hpp those of decoding.
#include "compressors/lz78/trie_compressor.hpp"
#include "refrain/plugin.hpp"

REFRAIN_MODULE(compressor, lzw) {
  using namespace refrain;
  return lz78::trie_module(Scheme::lzw, "LZW: LZ78 with codes alone and no explicit symbols",
                           {"lzw(hash,bit,limit=500)"});
}
