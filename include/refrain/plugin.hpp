// All that a module's source file needs. It ends with its description:
//
//   REFRAIN_MODULE(coder, unary) {
//     return {.summary = "...", .create = refrain::construct<Unary>};
//   }
//
// outside any namespace. The same file builds as a plugin, or into the library through
// registry.json. A plugin needs no symbol from the library, and may hold several modules.
#pragma once

#include <cstdint>
#include <vector>

#include "refrain/coder.hpp"
#include "refrain/compressor.hpp"
#include "refrain/factorizer.hpp"
#include "refrain/module.hpp"

namespace refrain {

/// Raised whenever a type in these headers changes its layout.
inline constexpr std::uint32_t plugin_interface_version = 2;

struct ModuleEntry {
  Kind kind;
  const char* name;
  Module (*describe)();
};

}  // namespace refrain

#ifdef REFRAIN_BUILT_IN

#define REFRAIN_MODULE(kind, name) ::refrain::Module refrain_module_##kind##_##name()

#else

namespace refrain::detail {

// Hidden, so that each plugin has a list of its own.
__attribute__((visibility("hidden"))) inline std::vector<ModuleEntry>& plugin_entries() {
  static std::vector<ModuleEntry> entries;
  return entries;
}

}  // namespace refrain::detail

extern "C" REFRAIN_API __attribute__((used)) inline std::uint32_t refrain_plugin_interface() {
  return refrain::plugin_interface_version;
}

extern "C" REFRAIN_API __attribute__((used)) inline const std::vector<refrain::ModuleEntry>*
refrain_plugin_entries() {
  return &refrain::detail::plugin_entries();
}

#define REFRAIN_MODULE(kind, name)                                          \
  static ::refrain::Module refrain_module_##kind##_##name();                \
  static const bool refrain_listed_##kind##_##name =                        \
      (::refrain::detail::plugin_entries().push_back(                       \
           {::refrain::Kind::kind, #name, refrain_module_##kind##_##name}), \
       true);                                                               \
  static ::refrain::Module refrain_module_##kind##_##name()

#endif
