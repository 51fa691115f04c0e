#pragma once

#include <memory>

#include "core/resolve.hpp"

namespace refrain {

/// Makes the module that a resolved term names.
std::unique_ptr<Instance> instantiate(const Term& term, Kind kind, Direction direction);

/// Makes one module from a spec, such as make_module<Coder>("huff", Kind::coder).
template <typename Interface>
std::unique_ptr<Interface> make_module(std::string_view spec, Kind kind) {
  std::unique_ptr<Instance> made = instantiate(resolve(spec, kind).front(), kind, Direction::encode);
  if (dynamic_cast<Interface*>(made.get()) == nullptr) {
    throw Error(ErrorCode::misuse, "'" + std::string(spec) + "' has another interface than expected");
  }
  return std::unique_ptr<Interface>(static_cast<Interface*>(made.release()));
}

}  // namespace refrain
