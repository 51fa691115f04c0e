#include "compressors/lz78/expander.hpp"

#include "runtime/resources.hpp"

namespace refrain::lz78 {
namespace {

constexpr size_t word_size = sizeof(uint64_t);
// Makes writes rare, yet stays in the second-level cache.
constexpr size_t text_buffer_size = 128 * KiB;

}  // namespace

Expander::Expander(Scheme scheme, Sink& out, const Context& context)
    : scheme_(scheme), out_(out), context_(context) {
  reserve(alphabet_size, 1);
  if (scheme != Scheme::lzw) return;
  for (uint64_t symbol = 0; symbol < alphabet_size; ++symbol) {
    shortcuts_[symbol] = {.tail = symbol, .head = 0, .length = 1};
  }
}

void Expander::reserve(uint64_t entries, uint64_t longest) {
  link_count_ = std::max(link_count_, entries);
  const size_t text_size = std::max({text_buffer_size, text_.size(), 2 * (longest + word_size)});
  // path_ may grow as large as the text. The first shortcuts always stay: LZW's chains end in them.
  const uint64_t needed = (link_count_ * sizeof(Link)) + (2 * text_size) + (alphabet_size * sizeof(Shortcut));
  if (needed > context_.memory) {
    require_memory(context_, needed,
                   "decoding the first " + std::to_string(entries) + " phrases of a dictionary");
  }
  // Once reached, this limit can only fall, so a phrase never gains a shortcut that was not written.
  const uint64_t affordable = alphabet_size + ((context_.memory - needed) / sizeof(Shortcut));
  shortcut_count_ = std::min(link_count_, affordable);
  if (shortcut_count_ > shortcuts_.size() || affordable < shortcuts_.size()) {
    shortcuts_.resize(std::min(shortcut_count_ * 2, affordable));
  }
  if (link_count_ > links_.size()) links_.resize(link_count_ * 2);
  text_.resize(text_size);
}

// Prefetches the shortcut of a phrase far ahead, and the heads of nearer phrases whose shortcuts have
// arrived. A shortcut that is not defined yet is zero or stale. That is harmless, as its head is still a
// valid index.
inline void Expander::prefetch(std::span<const uint64_t> sources, size_t current) const {
  // The phrases between two dependent prefetches, which give the first one time to arrive.
  constexpr size_t stride = 12;
  if (current + (3 * stride) >= sources.size()) return;
  const uint64_t far = sources[current + (3 * stride)];
  if (shortcut_count_ == link_count_) {
    __builtin_prefetch(&shortcuts_[far]);
    __builtin_prefetch(&shortcuts_[shortcuts_[sources[current + (2 * stride)]].head]);
    __builtin_prefetch(&shortcuts_[shortcuts_[shortcuts_[sources[current + stride]].head].head]);
  } else if (far < shortcut_count_) {
    __builtin_prefetch(&shortcuts_[far]);
  } else {
    __builtin_prefetch(&links_[far]);
    __builtin_prefetch(&links_[links_[sources[current + (2 * stride)]].parent]);
  }
}

inline void Expander::define(uint64_t index, uint64_t parent, uint8_t symbol) {
  links_[index] = {.parent = static_cast<Node>(parent), .symbol = symbol};
  if (index >= shortcut_count_) return;
  const Shortcut shorter = shortcuts_[parent];
  const size_t used = shorter.length % word_size;
  // All ones if the symbol starts a new word. Lengths are too random for a branch.
  const uint64_t fresh = 0 - static_cast<uint64_t>(used == 0);
  shortcuts_[index] = {.tail = (shorter.tail & ~fresh) | (uint64_t{symbol} << (8 * used)),
                       .head = static_cast<Node>((shorter.head & ~fresh) | (parent & fresh)),
                       .length = shorter.length + 1};
}

// Room for a phrase, with at least a word to spare after it.
inline MutableBytes Expander::append(size_t length) {
  if (length + word_size > text_.size() - filled_) flush();
  longest_ = std::max(longest_, length);
  return text_.bytes().subspan(std::exchange(filled_, filled_ + length));
}

inline void Expander::spell_words(Shortcut shortcut, MutableBytes phrase) const {
  size_t offset = (shortcut.length - 1) / word_size * word_size;
  store(phrase, offset, shortcut.tail);
  while (offset > 0) {
    offset -= word_size;
    shortcut = shortcuts_[shortcut.head];
    store(phrase, offset, shortcut.tail);
  }
}

// Appends a phrase to the text, and returns its first byte.
inline uint8_t Expander::spell(uint64_t index) {
  if (index >= shortcut_count_) return spell_by_links(index);
  const Shortcut shortcut = shortcuts_[index];
  const MutableBytes phrase = append(shortcut.length);
  spell_words(shortcut, phrase);
  return phrase[0];
}

uint8_t Expander::spell_by_links(uint64_t index) {
  path_.clear();
  for (; index >= shortcut_count_; index = links_[index].parent) path_.push_back(links_[index].symbol);
  const Shortcut start = shortcuts_[index];
  const MutableBytes phrase = append(start.length + path_.size());
  if (start.length > 0) spell_words(start, phrase);
  std::ranges::reverse_copy(path_, phrase.subspan(start.length).begin());
  return phrase[0];
}

void Expander::expand(const PhraseBlock& block) {
  const size_t count = block.sources.size();
  // Each phrase is at most one byte longer than the longest before it.
  reserve(block.known + count + (scheme_ == Scheme::lzw ? alphabet_size : 1), longest_ + count);
  if (scheme_ == Scheme::lzw) {
    expand_lzw(block);
  } else {
    expand_lz78(block);
  }
}

void Expander::expand_lz78(const PhraseBlock& block) {
  for (size_t i = 0; i < block.sources.size(); ++i) {
    prefetch(block.sources, i);
    define(block.known + i + 1, block.sources[i], block.symbols[i]);
    spell(block.known + i + 1);
  }
}

void Expander::expand_lzw(const PhraseBlock& block) {
  for (size_t i = 0; i < block.sources.size(); ++i) {
    prefetch(block.sources, i);
    const uint64_t code = block.sources[i];
    const bool follows_phrase = block.known + i > 0;
    const uint64_t open_code = alphabet_size + block.known + i - 1;
    // A phrase may use the entry that it completes. Its first byte is then that of the previous phrase.
    if (follows_phrase && code == open_code) define(open_code, previous_code_, previous_first_);
    previous_first_ = spell(code);
    if (follows_phrase) define(open_code, previous_code_, previous_first_);
    previous_code_ = code;
  }
}

void Expander::flush() { out_.write(text_.bytes().first(std::exchange(filled_, 0))); }

}  // namespace refrain::lz78
