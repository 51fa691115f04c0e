#include "pipeline/registry.hpp"
#include "refrain/refrain.hpp"

namespace refrain {

std::vector<Module> modules() { return Registry::instance().all(); }

std::string_view version() { return REFRAIN_VERSION; }

}  // namespace refrain
