#include "compressors/lz78/expander.hpp"

#include "core/resources.hpp"

namespace refrain::lz78 {
namespace {

constexpr size_t word_size = sizeof(uint64_t);
constexpr size_t text_buffer_size = 256 * KiB;

}  // namespace

Expander::Expander(Scheme scheme, Sink& out, const Context& context)
    : scheme_(scheme), out_(out), context_(context), text_(text_buffer_size) {
  if (scheme != Scheme::lzw) return;
  reserve(alphabet_size);
  for (uint64_t symbol = 0; symbol < alphabet_size; ++symbol) {
    entries_[symbol] = {.tail = symbol, .head = 0, .length = 1};
  }
}

inline Expander::Entry Expander::extended(const Entry& entry, uint64_t index, uint8_t symbol) {
  const size_t used = entry.length % word_size;
  // All ones if the symbol starts a new word. Lengths are too random for a branch.
  const uint64_t fresh = 0 - static_cast<uint64_t>(used == 0);
  return {.tail = (entry.tail & ~fresh) | (uint64_t{symbol} << (8 * used)),
          .head = static_cast<Node>((entry.head & ~fresh) | (index & fresh)),
          .length = entry.length + 1};
}

// Fetches the entry of a later phrase, and the heads of nearer ones whose entries have arrived. An entry
// that is not defined yet is zero or stale, which is harmless: its head is still a valid index.
inline void Expander::prefetch(std::span<const uint64_t> sources, size_t current) const {
  constexpr size_t stride = 12;
  if (current + (3 * stride) >= sources.size()) return;
  __builtin_prefetch(&entries_[sources[current + (3 * stride)]]);
  __builtin_prefetch(&entries_[entries_[sources[current + (2 * stride)]].head]);
  __builtin_prefetch(&entries_[entries_[entries_[sources[current + stride]].head].head]);
}

// Appends the phrase to the text, last word first, and returns its first byte.
inline uint8_t Expander::spell(Entry entry) {
  if (entry.length + word_size > text_.size() - filled_) make_room(entry.length);
  const MutableBytes phrase = text_.bytes().subspan(filled_);
  filled_ += entry.length;
  size_t offset = (entry.length - 1) / word_size * word_size;
  store(phrase, offset, entry.tail);
  while (offset > 0) {
    offset -= word_size;
    entry = entries_[entry.head];
    store(phrase, offset, entry.tail);
  }
  return static_cast<uint8_t>(entry.tail);
}

void Expander::expand(const PhraseBlock& block) {
  reserve(block.known + block.sources.size() + (scheme_ == Scheme::lzw ? alphabet_size : 1));
  if (scheme_ == Scheme::lzw) {
    expand_lzw(block);
  } else {
    expand_lz78(block);
  }
}

void Expander::expand_lz78(const PhraseBlock& block) {
  const std::span<const uint64_t> sources = block.sources;
  for (size_t i = 0; i < sources.size(); ++i) {
    prefetch(sources, i);
    const Entry entry = extended(entries_[sources[i]], sources[i], block.symbols[i]);
    entries_[block.known + i + 1] = entry;
    spell(entry);
  }
}

void Expander::expand_lzw(const PhraseBlock& block) {
  const std::span<const uint64_t> codes = block.sources;
  for (size_t i = 0; i < codes.size(); ++i) {
    prefetch(codes, i);
    const uint64_t code = codes[i];
    if (block.known + i == 0) {
      previous_first_ = spell(entries_[code]);
    } else {
      const uint64_t open_code = alphabet_size + block.known + i - 1;
      const Entry previous = entries_[previous_code_];
      // A phrase may use the very entry that it completes. It then starts as the one before did.
      previous_first_ =
          spell(code == open_code ? extended(previous, previous_code_, previous_first_) : entries_[code]);
      entries_[open_code] = extended(previous, previous_code_, previous_first_);
    }
    previous_code_ = code;
  }
}

void Expander::flush() { out_.write(text_.bytes().first(std::exchange(filled_, 0))); }

// A phrase is at most one byte longer than the longest before it, so its length is no unchecked field.
void Expander::make_room(uint64_t length) {
  flush();
  if (length + word_size <= text_.size()) return;
  check_memory(2 * length);
  text_.resize(2 * length);
}

// Only the entries in use count: the rest of the array is never touched.
void Expander::reserve(uint64_t entries) {
  used_entries_ = std::max(used_entries_, entries);
  check_memory(text_.size());
  if (entries > entries_.size()) entries_.resize(entries + (entries / 2));
}

void Expander::check_memory(uint64_t text_size) const {
  const uint64_t needed = (used_entries_ * sizeof(Entry)) + text_size;
  if (needed <= context_.memory) return;
  require_memory(context_, needed,
                 "decoding the first " + std::to_string(used_entries_) + " phrases of a dictionary");
}

}  // namespace refrain::lz78
