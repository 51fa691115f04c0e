// Writes deflate blocks from their tokens and tables.
#pragma once

#include "compressors/inflate/deflate.hpp"
#include "io/bit_writer.hpp"

namespace refrain::inflate {

/// Hands on all complete bytes after each block. Tables that are not a prefix code give garbage, but no
/// fault.
class BlockWriter {
 public:
  explicit BlockWriter(Sink& out) : out_(out), bits_(out) {}

  /// Fewer than 8 bits.
  void write_bits(unsigned value, unsigned width) { bits_.write(low_bits(value, width), width); }
  /// Completes the current byte with the low bits of `padding`.
  void pad(unsigned padding) { bits_.finish(padding); }

  void write_stored(bool final, unsigned padding, Bytes content);
  /// `tokens` cover `content`. A fixed block is written if `tables` is the object fixed_tables.
  void write_coded(bool final, const CodeTables& tables, Tokens tokens, Bytes content);

 private:
  Sink& out_;
  BitWriter bits_;
};

}  // namespace refrain::inflate
