// A recipe is what it takes, beside the content and a model, to write a run of deflate blocks again.
#pragma once

#include "compressors/inflate/model_choice.hpp"
#include "compressors/inflate/recipe_coder.hpp"

namespace refrain::inflate {

/// Consecutive blocks of one stream, as they were read.
struct BlockRun {
  /// What the blocks' positions refer to.
  Bytes deflate;
  std::span<const Block> blocks;
  Tokens tokens;
  PieceText text;

  /// The bytes that a recipe restores. A last byte that the next block completes is left out.
  [[nodiscard]] size_t begin() const { return blocks.front().begin_bit / 8; }
  [[nodiscard]] size_t end() const { return (blocks.back().end_bit + (blocks.back().final ? 7 : 0)) / 8; }
};

struct Recipe {
  Model model;
  std::vector<uint8_t> code;
};

/// Returns a recipe that has been seen to restore the run, unless it needs more than `max_size` bytes.
std::optional<Recipe> write_recipe(const BlockRun& run, size_t max_size, ModelChooser& chooser,
                                   Workspace& workspace);

void follow_recipe(Bytes code, const Model& model, PieceText text, Workspace& workspace, Sink& out);

}  // namespace refrain::inflate
