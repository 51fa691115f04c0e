#pragma once

#include <deque>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "refrain/plugin.hpp"

namespace refrain {

/// It is generated from registry.json.
std::span<const ModuleEntry> built_in_modules();

std::string kind_name(Kind kind);

/// The modules of this process. It only grows, so pointers into it stay valid.
class Registry {
 public:
  static Registry& instance();

  /// Adds all of `entries`, or none if one has a bad description or a name that is taken.
  void add(std::span<const ModuleEntry> entries);
  [[nodiscard]] const Module* find(Kind kind, std::string_view name) const;
  [[nodiscard]] std::vector<std::string> names(Kind kind) const;
  [[nodiscard]] std::vector<Module> all() const;

 private:
  Registry() { add(built_in_modules()); }

  mutable std::mutex mutex_;
  std::deque<Module> modules_;
};

}  // namespace refrain
