// Variable-byte codes (unsigned LEB128). Values stay byte-aligned, so a later stage can model them.
#include "coders/static_coder.hpp"
#include "io/varint.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

struct VariableByteCode {
  static void put(BitPacker& bits, uint64_t value, uint64_t /*bound*/) {
    for (; value >= 0x80; value >>= 7) bits.put_short((value & 0x7F) | 0x80, 8);
    bits.put_short(value, 8);
  }
  static uint64_t get(BitUnpacker& bits, uint64_t /*bound*/) {
    return parse_varint([&] { return bits.get_short(8); });
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(coder, vbyte) {
  using namespace refrain;
  return {.summary = "Seven bits of the value in each byte",
          .create = construct<StaticCoder<VariableByteCode>>};
}
