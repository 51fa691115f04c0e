// One block through a module, without frames or a container.
#pragma once

#include "io/streams.hpp"
#include "pipeline/instantiate.hpp"
#include "refrain/compressor.hpp"
#include "support/texts.hpp"

namespace refrain::test {

inline Text encoded_block(const std::string& spec, const Text& plain) {
  Text encoded;
  VectorSink out(encoded);
  make_module<BlockCompressor>(spec, Kind::compressor)->encode_block(plain, out, {});
  return encoded;
}

inline Text decoded_block(const std::string& spec, const Text& encoded, size_t size) {
  Text plain(size);
  make_module<BlockCompressor>(spec, Kind::compressor)->decode_block(encoded, plain, {});
  return plain;
}

}  // namespace refrain::test
