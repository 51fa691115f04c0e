// Makes the modules that resolved terms name.
#pragma once

#include <memory>
#include <string_view>

#include "pipeline/expansion_guard.hpp"
#include "pipeline/resolve.hpp"

namespace refrain {

/// `term` must outlive them. The pipelines among them report to `guard`, if there is one.
std::unique_ptr<Arguments> arguments_of(const Term& stage, Direction direction,
                                        ExpansionGuard* guard = nullptr);

std::unique_ptr<Instance> instantiate(const Term& term, Kind kind, Direction direction,
                                      ExpansionGuard* guard = nullptr);

/// The same, for a module that must have a certain interface.
template <typename Interface>
std::unique_ptr<Interface> instantiate_as(const Term& term, Kind kind, Direction direction,
                                          ExpansionGuard* guard = nullptr) {
  auto made = instantiate(term, kind, direction, guard);
  if (dynamic_cast<Interface*>(made.get()) == nullptr)
    throw Error(ErrorCode::misuse, "'" + term.name + "' has another interface than expected");
  return std::unique_ptr<Interface>(static_cast<Interface*>(made.release()));
}

/// Makes one module from a spec, such as make_module<Coder>("huff", Kind::coder).
template <typename Interface>
std::unique_ptr<Interface> make_module(std::string_view spec, Kind kind) {
  return instantiate_as<Interface>(resolve(spec, kind).front(), kind, Direction::encode);
}

}  // namespace refrain
