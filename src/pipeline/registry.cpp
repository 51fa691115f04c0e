#include "pipeline/registry.hpp"

#include <algorithm>
#include <iterator>

namespace refrain {
namespace {

bool is_valid_name(std::string_view name) {
  return !name.empty() && name[0] >= 'a' && name[0] <= 'z' &&
         name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
}

std::string label(const Module& module) { return "the " + kind_name(module.kind) + " '" + module.name + "'"; }

void check_description(const Module& module) {
  const auto reject = [&](const std::string& problem) {
    throw Error(ErrorCode::misuse, label(module) + " " + problem);
  };
  if (!is_valid_name(module.name)) reject("needs a name of lower-case letters, digits and '_'");
  if (!module.create) reject("has no create function");
  if (module.version == 0) reject("has format version 0; versions start at 1");
  for (const Parameter& parameter : module.parameters) {
    if (!is_valid_name(parameter.name) ||
        std::ranges::count(module.parameters, parameter.name, &Parameter::name) > 1) {
      reject("has a badly named or repeated parameter '" + parameter.name + "'");
    }
  }
}

}  // namespace

std::string kind_name(Kind kind) {
  switch (kind) {
    case Kind::compressor: return "compressor";
    case Kind::coder: return "coder";
    case Kind::factorizer: return "factorizer";
    case Kind::trie: return "trie";
  }
  return "module";
}

Registry& Registry::instance() {
  static Registry registry;
  return registry;
}

void Registry::add(std::span<const ModuleEntry> entries) {
  const std::scoped_lock lock(mutex_);
  std::vector<Module> added;
  for (const ModuleEntry& entry : entries) {
    Module module = entry.describe();
    module.kind = entry.kind;
    module.name = entry.name;
    check_description(module);
    const auto same = [&](const Module& other) {
      return other.kind == module.kind && other.name == module.name;
    };
    if (std::ranges::any_of(modules_, same) || std::ranges::any_of(added, same)) {
      throw Error(ErrorCode::misuse, "the name of " + label(module) + " is already taken");
    }
    added.push_back(std::move(module));
  }
  std::ranges::move(added, std::back_inserter(modules_));
}

const Module* Registry::find(Kind kind, std::string_view name) const {
  const std::scoped_lock lock(mutex_);
  for (const Module& module : modules_) {
    if (module.kind == kind && module.name == name) return &module;
  }
  return nullptr;
}

std::vector<std::string> Registry::names(Kind kind) const {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> result;
  for (const Module& module : modules_) {
    if (module.kind == kind) result.push_back(module.name);
  }
  return result;
}

std::vector<Module> Registry::all() const {
  const std::scoped_lock lock(mutex_);
  return {modules_.begin(), modules_.end()};
}

}  // namespace refrain
