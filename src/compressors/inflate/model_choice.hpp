// Finds the model that predicts a sample of real tokens best. None of this is part of the format.
#pragma once

#include "compressors/inflate/parser.hpp"

namespace refrain::inflate {

/// The tokens of one or more blocks, from `position` to the end of the horizon.
struct Sample {
  Bytes text;
  Horizon horizon;
  size_t position;
  Tokens tokens;
  /// The number of tokens in the first block, which often gives away zlib's memLevel.
  size_t block_tokens;
};

/// Serves the streams of one frame in order, since neighbours mostly come from the same encoder.
class ModelChooser {
 public:
  explicit ModelChooser(Memos* memos) : memos_(memos) {}

  [[nodiscard]] const Model& model() const { return model_; }

  /// Chooses for the first blocks of a piece.
  void choose(const Sample& sample);
  /// Reports tokens that were predicted wrongly.
  void regret(size_t misses) {
    regret_ += misses;
    doubts_ += misses;
  }
  /// Grows whenever the model in use turns out not to be exact.
  [[nodiscard]] size_t doubts() const { return doubts_; }
  [[nodiscard]] bool wants_review() const { return regret_ >= patience_; }
  /// Chooses again. Returns whether the model has changed.
  bool review(const Sample& sample);

 private:
  struct Trial {
    size_t misses = 0;
    /// The number of tokens that were judged before the first miss.
    size_t run = 0;
    /// Where in the text it ended.
    size_t end = 0;
  };

  Trial try_model(const Model& model, const Sample& sample, size_t max_tokens, size_t max_misses);
  /// The same, at the cost of credit.
  Trial try_rival(const Model& model, const Sample& sample, size_t max_tokens, size_t max_misses);
  bool search(const Sample& sample, bool thorough);

  Memos* memos_;
  ParserTables tables_;
  Model model_;
  bool has_searched_ = false;
  // Searches since the last one that found an exact model.
  size_t fruitless_ = 0;
  // The bytes of text that trials of other models may still parse.
  uint64_t credit_ = MiB;
  size_t doubts_ = 0;
  size_t regret_ = 0;
  // Grows with each review, so that an unknown encoder costs few of them.
  size_t patience_ = 1;
};

}  // namespace refrain::inflate
