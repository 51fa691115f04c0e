#include "conformance/checks.hpp"

#include <iterator>

#include "conformance/suites.hpp"
#include "pipeline/registry.hpp"

namespace refrain::conformance {
namespace {

std::vector<std::string> forms_of(const Module& module) {
  std::vector<std::string> forms{module.name};
  forms.insert(forms.end(), module.examples.begin(), module.examples.end());
  return forms;
}

// The specs that place a module inside each compressor that takes its kind. Only built-in compressors
// are used, so that a broken plugin cannot make another module fail.
std::vector<std::string> hosted(const std::string& form, Kind kind) {
  std::vector<std::string> specs;
  for (const ModuleEntry& entry : built_in_modules()) {
    if (entry.kind != Kind::compressor) continue;
    for (const Parameter& parameter : Registry::instance().find(entry.kind, entry.name)->parameters) {
      const Kind* const taken = std::get_if<Kind>(&parameter.type);
      if (taken == nullptr || *taken != kind) continue;
      const std::string spec = std::string(entry.name) + "(" + parameter.name + "=" + form + ")";
      if (!test::error_of([&] { resolve_spec(spec); })) specs.push_back(spec);
    }
  }
  return specs;
}

std::vector<Check> direct_checks(const std::string& form, Kind kind, Effort effort) {
  switch (kind) {
    case Kind::coder: return coder_checks(form, effort);
    case Kind::factorizer: return factorizer_checks(form, effort);
    case Kind::trie: return trie_checks(form, effort);
    case Kind::compressor: break;
  }
  return {};
}

}  // namespace

std::vector<std::string> pipelines_with(const Module& module) {
  if (module.kind == Kind::compressor) return forms_of(module);
  std::vector<std::string> specs;
  for (const std::string& form : forms_of(module)) {
    std::ranges::move(hosted(form, module.kind), std::back_inserter(specs));
  }
  return specs;
}

std::vector<Check> checks_for(const Module& module, Effort effort) {
  std::vector<Check> checks;
  for (const std::string& form : forms_of(module)) {
    std::ranges::move(direct_checks(form, module.kind, effort), std::back_inserter(checks));
  }
  for (const std::string& spec : pipelines_with(module)) {
    std::vector<Check> more = pipeline_checks(spec, effort);
    // A round trip is enough here, since the module and the compressor each have their own checks.
    if (module.kind != Kind::compressor && effort == Effort::quick) more.resize(1);
    std::ranges::move(more, std::back_inserter(checks));
  }
  if (can_measure_memory) {
    for (const std::string& form : forms_of(module))
      checks.push_back(memory_check(form, module.kind, effort));
  }
  return checks;
}

std::string failure_of(const Check& check) {
  try {
    check.run();
    return "";
  } catch (const std::exception& error) {
    return *error.what() != '\0' ? error.what() : "it threw an exception without a message";
  } catch (...) {
    return "it threw something that is no std::exception";
  }
}

void on_input(const std::string& input, const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    throw std::runtime_error("on " + input + ": " + error.what());
  }
}

Text long_text(Effort effort) { return test::versioned_text(effort == Effort::quick ? 12000 : 100000, 3, 7); }

}  // namespace refrain::conformance
