#include "pipeline/registry.hpp"
#include "refrain/refrain.hpp"

namespace refrain {

std::vector<Module> modules() { return Registry::instance().all(); }

std::string level_spec(int level) {
  if (level < min_level || level > max_level) {
    throw Error(ErrorCode::misuse, "there is no level " + std::to_string(level) + "; levels go from 1 to 9");
  }
  return std::string(level_specs()[static_cast<size_t>(level - min_level)]);
}

std::string_view version() { return REFRAIN_VERSION; }

}  // namespace refrain
