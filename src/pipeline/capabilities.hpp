// What a built-in stage can do beyond the public interfaces, which cannot grow because plugins are
// compiled against them. A stage fills in its Capabilities in a member `declare`, and its module has
// `.create = built_in_stage<Type>()`.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/remains.hpp"
#include "pipeline/surroundings.hpp"
#include "refrain/compressor.hpp"
#include "refrain/phrase.hpp"

namespace refrain {

class FrameWriter;

/// What a stage cannot do is left empty.
struct Capabilities {
  /// The stage as one of the two public interfaces. Both are null for a selector.
  const Compressor* stream = nullptr;
  const BlockCompressor* blocks = nullptr;

  /// Makes it a selector, which stands alone in a spec and is replaced by the pipeline that it
  /// returns for the start of the input. An archive records that pipeline, and never the selector.
  std::function<std::string(Bytes head)> choose{};
  /// Gives the stage's phrases to factorize(). It checks its own memory, and calls out.begin() first.
  std::function<void(Source& in, PhraseSink& out, const Context&)> factorize{};
  /// Like decode_block(), but saves time by leaving `plain` unspecified after `wanted` bytes.
  std::function<void(Bytes encoded, MutableBytes plain, std::uint64_t wanted, const Context&)>
      decode_prefix{};
  /// Called before the stage runs, if it is the last of the outermost pipeline.
  std::function<void(const Surroundings&)> set_surroundings{};

  /// Whether a streaming stage's output is that of a FrameWriter. The container then marks its frames.
  bool writes_frames = false;
  /// Decodes what is left of a streaming stage's output; see pipeline/salvage.hpp. Without it, the stage
  /// gives what comes before the first hole.
  std::function<bool(const Remains& encoded, SalvageSink& out, const Context&)> salvage{};

  /// For a block compressor that chooses where its blocks end: encodes all of the input as frames of at
  /// most block_size() plain bytes. Its memory() covers that.
  std::function<void(Source& in, FrameWriter& frames, const Context&)> cut_blocks{};
  /// For a block compressor: a block that is encoded as a zero byte and then as many bytes as it had is
  /// those very bytes.
  bool stores_blocks = false;
  /// Like translate_reference(), but writes only what is to follow the unchanged reference.
  std::function<void(RandomSource& reference, Sink& out, const Context&)> extend_reference{};
};

/// A size parameter that the memory planner may halve, at some cost in compression.
struct Shrinkable {
  std::string_view parameter;
  std::uint64_t least;
  /// Whether it is halved even in a spec that the user wrote, and not only in a level.
  bool in_any_spec;
};

struct DeclaredStage {
  std::unique_ptr<Instance> instance;
  Capabilities capabilities;
};

template <typename Type>
DeclaredStage declared(std::unique_ptr<Type> stage) {
  Capabilities capabilities;
  if constexpr (std::derived_from<Type, Compressor>) capabilities.stream = stage.get();
  if constexpr (std::derived_from<Type, BlockCompressor>) capabilities.blocks = stage.get();
  if constexpr (requires { stage->declare(capabilities); }) stage->declare(capabilities);
  return {.instance = std::move(stage), .capabilities = std::move(capabilities)};
}

/// The Module::create of a built-in stage.
struct StageFactory {
  std::function<DeclaredStage(const Arguments&)> make;
  std::vector<Shrinkable> shrinkable{};

  std::unique_ptr<Instance> operator()(const Arguments& arguments) const { return make(arguments).instance; }
};

template <typename Type>
StageFactory built_in_stage(std::initializer_list<Shrinkable> shrinkable = {}) {
  const auto make = []([[maybe_unused]] const Arguments& arguments) {
    if constexpr (std::constructible_from<Type, const Arguments&>) {
      return declared(std::make_unique<Type>(arguments));
    } else {
      return declared(std::make_unique<Type>());
    }
  };
  return {.make = make, .shrinkable = shrinkable};
}

}  // namespace refrain
