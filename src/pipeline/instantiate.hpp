// Makes the modules that resolved terms name.
#pragma once

#include <memory>

#include "pipeline/capabilities.hpp"
#include "pipeline/expansion_guard.hpp"
#include "pipeline/resolve.hpp"

namespace refrain {

std::unique_ptr<Instance> instantiate(const Term& term, Kind kind, Direction direction);

/// The pipelines among the stage's arguments report to `guard`, if there is one.
DeclaredStage instantiate_stage(const Term& term, Direction direction, ExpansionGuard* guard = nullptr);

/// The arguments of a stage in an archive, for one who needs no whole stage. `term` must outlive them.
std::unique_ptr<Arguments> archived_arguments(const Term& term, ExpansionGuard& guard);
/// The same for a stage that is to compress.
std::unique_ptr<Arguments> encoding_arguments(const Term& term);

std::span<const Shrinkable> shrinkable_parameters(const Term& stage);

/// Makes one module from a spec, such as make_module<Coder>("huff", Kind::coder).
template <typename Interface>
std::unique_ptr<Interface> make_module(std::string_view spec, Kind kind) {
  auto made = instantiate(resolve(spec, kind).front(), kind, Direction::encode);
  if (dynamic_cast<Interface*>(made.get()) == nullptr)
    throw Error(ErrorCode::misuse, "'" + std::string(spec) + "' has another interface than expected");
  return std::unique_ptr<Interface>(static_cast<Interface*>(made.release()));
}

}  // namespace refrain
