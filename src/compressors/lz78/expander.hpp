// Turns LZ78 or LZW phrases back into text, in O(n / 8 + z) steps and 16 bytes a phrase.
//
// Following parent links costs a cache miss a byte, and copying from earlier output needs all of the
// output. Instead each phrase is cut into words of 8 bytes, and its entry holds the last word and a
// link to the phrase that spells the words before it.
#pragma once

#include "compressors/lz78/phrase_stream.hpp"
#include "io/buffer.hpp"
#include "refrain/context.hpp"

namespace refrain::lz78 {

class Expander {
 public:
  /// What it needs for the first block.
  static constexpr uint64_t least_memory = MiB;

  Expander(Scheme scheme, Sink& out, const Context& context);

  void expand(const PhraseBlock& block);
  /// Writes the text that is held back.
  void flush();

 private:
  struct Entry {
    /// The last 1 to 8 bytes, lowest first, padded with zeros.
    uint64_t tail;
    /// The entry for the bytes before the tail.
    Node head;
    uint32_t length;
  };

  static Entry extended(const Entry& entry, uint64_t index, uint8_t symbol);
  void expand_lz78(const PhraseBlock& block);
  void expand_lzw(const PhraseBlock& block);
  void prefetch(std::span<const uint64_t> sources, size_t current) const;
  uint8_t spell(Entry entry);
  void make_room(uint64_t length);
  void reserve(uint64_t entries);
  void check_memory(uint64_t text_size) const;

  Scheme scheme_;
  Sink& out_;
  Context context_;
  /// By phrase number in LZ78, and by code in LZW.
  LargeArray<Entry> entries_;
  uint64_t used_entries_ = 0;
  Buffer text_;
  size_t filled_ = 0;
  // In LZW, the last phrase: its entry is completed by the first byte of the next.
  uint64_t previous_code_ = 0;
  uint8_t previous_first_ = 0;
};

}  // namespace refrain::lz78
