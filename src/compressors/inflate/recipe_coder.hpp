// Codes a recipe (see recipe.hpp) in either direction, as docs/formats/inflate.md defines it.
#pragma once

#include "compressors/inflate/block_reader.hpp"
#include "compressors/inflate/block_writer.hpp"
#include "compressors/inflate/corrections.hpp"

namespace refrain::inflate {

/// The content of some blocks, after up to a window of the content before them.
struct PieceText {
  Bytes bytes;
  size_t window = 0;
};

/// What one thread needs to code one recipe after another.
struct Workspace {
  Workspace(Memos* shared, size_t max_block_tokens) : memos(shared), max_tokens(max_block_tokens) {}

  Memos* memos;
  size_t max_tokens;
  ParserTables tables;
  std::vector<Token> tokens;
};

/// A block as the encoder found it, and what it decided about it.
struct BlockPlan {
  /// A parser is started anew at most once in this many bytes, since that hashes a whole window.
  static constexpr size_t restart_gap = 4 * KiB;

  Block block;
  Tokens tokens;
  /// Nothing unless the block is dynamic.
  std::optional<CodeTables> tables;
  /// Whether it is the last of its piece.
  bool last = false;
  /// The bits that fill a byte after the header of a stored block, and after the final block.
  unsigned header_padding = 0;
  unsigned final_padding = 0;
  /// Whether the encoder's input ended with the block, as when it is flushed.
  bool flushes = false;
  /// Whether the encoder forgot its window before the block. Only possible after a flush.
  bool forgets = false;
  bool only_literals = false;
  /// The model with which a new parser starts at the block.
  std::optional<Model> restart;
};

/// A size that is often the same as the last one of its kind.
class RepeatedSize {
 public:
  size_t code(cm::Arithmetic auto& answers, size_t size) {
    if (ask(answers, repeats_, size == previous_)) return previous_;
    if (ask(answers, is_round_, size % round == 0 && size <= round * round))
      return previous_ = round * rounds_.code(answers, size / round);
    return previous_ = code_bits(answers, size, code_bits(answers, width_of(size), 5));
  }

 private:
  // GNU gzip and Info-ZIP consider ending a block once in this many tokens.
  static constexpr size_t round = 4096;

  // That of zlib's blocks by default.
  size_t previous_ = 16383;
  Odds repeats_;
  Odds is_round_;
  NumberModel<13> rounds_;
};

/// Codes the blocks of one piece, and writes them as deflate. The encoder does that too, so what it
/// compares with its input comes from the very code that the decoder runs.
template <cm::Arithmetic Coder>
class RecipeCoder {
 public:
  RecipeCoder(Coder& answers, PieceText text, const Model& model, Workspace& workspace, Sink& out)
      : answers_(answers),
        text_(text.bytes),
        workspace_(workspace),
        writer_(out),
        model_(model),
        position_(text.window),
        last_flush_(text.window),
        may_forget_(text.window > 0) {
    if (model.family == Family::go) tables_.expect(TableStyle::go);
  }

  /// Comes first: the bits of the first byte that belong to an earlier block.
  void code_lead(unsigned count, unsigned bits) {
    if (ask(answers_, no_lead_, count == 0)) return;
    count = code_bits(answers_, count, 3);
    writer_.write_bits(code_bits(answers_, bits, count), count);
  }

  /// The decoder passes an empty plan. Returns whether another block follows.
  bool code_block(const BlockPlan& plan) {
    const bool last = ask(answers_, is_last_[is_first_ ? 0 : 1], plan.last);
    const bool final = last && ask(answers_, is_final_, plan.block.final);
    is_first_ = false;
    stored_ = !ask(answers_, is_coded_[stored_ ? 1 : 0], plan.block.type != BlockType::stored);
    const Extent extent = code_extent(plan, last);
    if (extent.end > position_ && std::exchange(may_forget_, false)) {
      history_begin_ = ask(answers_, remembers_, !plan.forgets) ? 0 : position_;
    }
    const size_t begin = position_;
    if (stored_) {
      skip_to(extent.end);
      writer_.write_stored(final, code_padding(plan.header_padding), text_.subspan(begin, position_ - begin));
    } else {
      code_tokens(plan, extent);
      const Bytes content = text_.subspan(begin, position_ - begin);
      const auto tables = tables_.code(answers_, SymbolCounts(workspace_.tokens, content), plan.tables);
      writer_.write_coded(final, tables ? *tables : fixed_tables, workspace_.tokens, content);
    }
    if (extent.flushes) {
      last_flush_ = position_;
      may_forget_ = true;
    }
    if (final) writer_.pad(code_padding(plan.final_padding));
    return !last;
  }

  /// Where the history that the encoder could use begins.
  [[nodiscard]] size_t history_begin() const { return history_begin_; }
  [[nodiscard]] bool may_forget() const { return may_forget_; }
  [[nodiscard]] bool may_restart() const { return parser_ && position_ >= next_restart_; }
  /// Null before the first block with matches.
  [[nodiscard]] const Parser* parser() const { return parser_.get(); }
  [[nodiscard]] size_t misses() const { return corrections_.misses(); }

 private:
  [[noreturn]] static void throw_bad_extent() { throw_corrupt("a deflate block does not fit its content"); }

  // A block ends at `end`, or after `tokens` tokens if that is not zero.
  struct Extent {
    size_t end = 0;
    size_t tokens = 0;
    bool flushes = false;
  };

  Extent code_extent(const BlockPlan& plan, bool last) {
    const size_t real_end = position_ + plan.block.size;
    Extent extent{.end = text_.size()};
    if (last || ask(answers_, reaches_end_, real_end == text_.size())) {
      extent.end = text_.size();
    } else if (!ask(answers_, has_content_[stored_ ? 1 : 0], plan.block.size != 0)) {
      extent = {.end = position_, .flushes = true};
    } else if (stored_) {
      extent.end = position_ + stored_sizes_.code(answers_, plan.block.size);
    } else if (ask(answers_, is_counted_, !plan.flushes)) {
      extent.tokens = token_counts_.code(answers_, plan.tokens.size());
      if (extent.tokens == 0) throw_bad_extent();
    } else {
      extent = {.end = last_flush_ + flush_gaps_.code(answers_, real_end - last_flush_), .flushes = true};
    }
    if (extent.end < position_ || extent.end > text_.size() ||
        (stored_ && extent.end - position_ > max_stored_size)) {
      throw_bad_extent();
    }
    return extent;
  }

  unsigned code_padding(unsigned bits) {
    return ask(answers_, padding_is_zero_, bits == 0) ? 0 : code_bits(answers_, bits, 7);
  }

  void skip_to(size_t end) {
    if (parser_ && end > position_) parser_->skip({.begin = history_begin_, .end = end});
    position_ = end;
  }

  void code_tokens(const BlockPlan& plan, Extent extent) {
    std::vector<Token>& tokens = workspace_.tokens;
    tokens.clear();
    if (extent.end == position_ || !ask(answers_, has_matches_, !plan.only_literals)) {
      const size_t count = extent.tokens != 0 ? extent.tokens : extent.end - position_;
      if (count > std::min(workspace_.max_tokens, extent.end - position_)) throw_bad_extent();
      tokens.resize(count);
      skip_to(position_ + count);
      return;
    }
    code_restart(plan.restart);
    Parser& parser = *parser_;
    parser.begin_block({.begin = history_begin_, .end = extent.end});
    const size_t most =
        extent.tokens != 0 ? std::min(extent.tokens, workspace_.max_tokens) : workspace_.max_tokens;
    corrections_.code(answers_, parser, plan.tokens, most, extent.end - position_, tokens);
    position_ = parser.position();
    if (extent.tokens != 0 ? tokens.size() != extent.tokens : position_ != extent.end) throw_bad_extent();
  }

  void code_restart(const std::optional<Model>& restart) {
    if (parser_) {
      if (!may_restart() || ask(answers_, goes_on_[last_flush_ == position_ ? 1 : 0], !restart)) return;
      if (!ask(answers_, keeps_model_, restart == model_)) {
        model_ = Model::unpack(code_bits(answers_, restart.value_or(model_).pack(), Model::packed_bits));
      }
    }
    parser_ = Parser::create(model_, text_, position_, workspace_.tables, workspace_.memos);
    next_restart_ = position_ + BlockPlan::restart_gap;
  }

  Coder& answers_;
  Bytes text_;
  Workspace& workspace_;
  BlockWriter writer_;
  Model model_;
  std::unique_ptr<Parser> parser_;

  size_t position_;
  size_t history_begin_ = 0;
  size_t last_flush_;
  size_t next_restart_ = 0;
  bool may_forget_;
  bool is_first_ = true;
  bool stored_ = false;

  Odds no_lead_ = Odds::likely();
  std::array<Odds, 2> is_last_{};
  Odds is_final_;
  std::array<Odds, 2> is_coded_{Odds::likely(), Odds()};
  Odds reaches_end_;
  std::array<Odds, 2> has_content_{};
  Odds is_counted_;
  RepeatedSize stored_sizes_;
  RepeatedSize token_counts_;
  RepeatedSize flush_gaps_;
  Odds remembers_;
  Odds padding_is_zero_ = Odds::likely();
  Odds has_matches_ = Odds::likely();
  std::array<Odds, 2> goes_on_{Odds::likely(), Odds()};
  Odds keeps_model_;
  TokenCorrections corrections_;
  TableCorrections tables_;
};

}  // namespace refrain::inflate
