#pragma once

#include <memory>

#include "core/resolve.hpp"

namespace refrain {

/// Makes the module that a resolved term names. Adds the appetites of the pipelines that it takes as
/// arguments to `nested_appetite`, so that no module has to pass them on.
std::unique_ptr<Instance> instantiate(const Term& term, Kind kind, Direction direction,
                                      uint64_t* nested_appetite = nullptr);

/// The same instance, or null if it does not have this interface.
template <typename Interface>
std::unique_ptr<Interface> downcast(std::unique_ptr<Instance> instance) {
  if (dynamic_cast<Interface*>(instance.get()) == nullptr) return nullptr;
  return std::unique_ptr<Interface>(static_cast<Interface*>(instance.release()));
}

/// Makes one module from a spec, such as make_module<Coder>("huff", Kind::coder).
template <typename Interface>
std::unique_ptr<Interface> make_module(std::string_view spec, Kind kind) {
  auto made = downcast<Interface>(instantiate(resolve(spec, kind).front(), kind, Direction::encode));
  if (!made)
    throw Error(ErrorCode::misuse, "'" + std::string(spec) + "' has another interface than expected");
  return made;
}

}  // namespace refrain
