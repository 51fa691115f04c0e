// The online LZ78 and LZW factorization over any representation of the trie (Köppl's thesis, 3.8):
// walk down from the root along the text, and add a leaf where the walk ends. It takes one step a
// byte, and holds the trie, one piece of text and one batch of phrases.
//
// The children of the root are kept here, in an array, and a representation holds the edges below
// them. Every walk passes the root, and in LZW it has all 256 children from the start.
#pragma once

#include <tuple>
#include <vector>

#include "compressors/lz78/scouts.hpp"
#include "io/buffer.hpp"
#include "refrain/factorizer.hpp"

namespace refrain::lz78 {

// Text is read, and phrases are passed on, in amounts that hide the cost of a call and stay in the cache.
inline constexpr size_t piece_size = 64 * KiB;
inline constexpr size_t batch_size = 2048;
inline constexpr uint64_t parser_memory = Scouts::memory + piece_size + (batch_size * sizeof(Phrase));

template <Representation Edges>
class Parser {
 public:
  Parser(Edges& edges, Scheme scheme, uint64_t limit, const Growth& growth, PhraseSink& out)
      : edges_(edges), lzw_(scheme == Scheme::lzw), limit_(limit), growth_(growth), out_(out) {
    reset_root();
    capacity_ = edges_.grow(growth_);
  }

  void parse(Bytes text) {
    position_ += text.size();
    while (!text.empty()) {
      if (walk_.length == 0) {
        start_phrase(text, position_ - text.size());
        text = text.subspan(walk_.length);
        if (walk_.node == 0) {
          root_[last_symbol_] = next_leaf();
          emit({.length = 1, .source = 0, .symbol = last_symbol_});
          continue;
        }
      }
      const uint64_t length_before = walk_.length;
      if (!edges_.descend(walk_, text, next_leaf())) {
        if (!text.empty()) last_symbol_ = text.back();
        return;
      }
      text = text.subspan(walk_.length - length_before);
      if (lzw_) {
        emit({.length = walk_.length, .source = walk_.node - 1});
      } else {
        emit({.length = walk_.length + 1, .source = walk_.node, .symbol = text[0]});
        text = text.subspan(1);
      }
    }
  }

  void finish() {
    if (walk_.length > 0) {
      emit(lzw_ ? Phrase{.length = walk_.length, .source = walk_.node - 1}
                : Phrase{.length = walk_.length, .source = walk_.parent, .symbol = last_symbol_});
    }
    if (batched_ > 0) flush();
  }

 private:
  [[nodiscard]] Node next_leaf() const {
    return static_cast<Node>(phrases_ + 1 + (lzw_ ? alphabet_size : 0));
  }

  /// Takes at least the first symbol.
  void start_phrase(Bytes text, uint64_t position) {
    if (phrases_ == capacity_) grow(position);
    if (scouts_.are_due(position)) scouts_.explore(edges_, root_, text, position, phrases_);
    last_symbol_ = text[0];
    if (const Scouts::Note* const note = scouts_.note_at(position)) {
      walk_ = {.node = note->node, .length = note->length, .state = note->state, .scouted = true};
    } else {
      walk_ = {.node = root_[last_symbol_], .length = 1, .state = Edges::first_state(last_symbol_)};
    }
  }

  void emit(const Phrase& phrase) {
    walk_.length = 0;
    batch_[batched_++] = phrase;
    if (batched_ == batch_size) flush();
    if (++phrases_ == limit_) {
      phrases_ = 0;
      edges_.clear();
      scouts_.forget();
      reset_root();
    }
  }

  void flush() { out_.write(std::span(batch_).first(std::exchange(batched_, 0))); }

  void reset_root() {
    for (Node symbol = 0; symbol < alphabet_size; ++symbol) root_[symbol] = lzw_ ? symbol + 1 : 0;
  }

  void grow(uint64_t position) {
    growth_.reach(phrases_, position);
    capacity_ = std::min(edges_.grow(growth_), max_phrases);
  }

  Edges& edges_;
  bool lzw_;
  uint64_t limit_;
  Growth growth_;
  PhraseSink& out_;
  RootChildren root_{};
  Scouts scouts_{lzw_};
  uint64_t capacity_ = 0;
  uint64_t phrases_ = 0;
  uint64_t position_ = 0;
  // The phrase under way, if its length is not 0.
  Walk walk_;
  uint8_t last_symbol_ = 0;
  std::vector<Phrase> batch_ = std::vector<Phrase>(batch_size);
  size_t batched_ = 0;
};

/// The module for a representation. `Settings` construct `Edges`.
template <Representation Edges, typename... Settings>
class OnlineTrie final : public Trie {
 public:
  explicit OnlineTrie(Settings... settings) : settings_(settings...) {}

  /// Counts only the initial trie, because even a long text may have few phrases. Growth checks the rest.
  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t /*size*/) const override {
    return parser_memory + (256 * KiB);
  }

  void factorize(Source& in, Scheme scheme, uint64_t limit, PhraseSink& out,
                 const Context& context) const override {
    auto edges = std::make_from_tuple<Edges>(settings_);
    const Growth growth(in.size_hint(), limit, saturating_subtract(context.memory, parser_memory));
    Parser<Edges> parser(edges, scheme, limit, growth, out);
    Buffer piece(piece_size);
    while (const size_t size = in.read(piece.bytes())) parser.parse(piece.bytes().first(size));
    parser.finish();
  }

 private:
  std::tuple<Settings...> settings_;
};

}  // namespace refrain::lz78
