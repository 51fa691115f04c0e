// Every module is tested by being registered.
#include <catch2/catch.hpp>

#include "conformance/checks.hpp"
#include "pipeline/registry.hpp"

namespace refrain::conformance {

TEST_CASE("every built-in module passes the conformance checks", "[matrix]") {
  for (const ModuleEntry& entry : built_in_modules()) {
    DYNAMIC_SECTION(kind_name(entry.kind) << " " << entry.name) {
      const Module& module = *Registry::instance().find(entry.kind, entry.name);
      CHECK_FALSE(pipelines_with(module).empty());
      for (const Check& check : checks_for(module, Effort::quick)) {
        INFO(check.spec << ": " << check.name);
        CHECK_THAT(failure_of(check), Catch::Equals(""));
      }
    }
  }
}

TEST_CASE("every built-in module keeps to its declared memory on megabytes of input", "[.][large]") {
  for (const ModuleEntry& entry : built_in_modules()) {
    for (const Check& check :
         checks_for(*Registry::instance().find(entry.kind, entry.name), Effort::thorough)) {
      INFO(kind_name(entry.kind) << " " << check.spec);
      if (check.name == "memory") CHECK_THAT(failure_of(check), Catch::Equals(""));
    }
  }
}

}  // namespace refrain::conformance
