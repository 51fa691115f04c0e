#include "conformance/checks.hpp"

#include <iterator>

#include "conformance/suites.hpp"
#include "pipeline/instantiate.hpp"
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

template <typename Interface>
void add_direct_checks(const Suite<Interface>& suite, const std::string& form, Kind kind, Effort effort,
                       std::vector<Check>& checks) {
  for (const auto& named : suite) {
    checks.push_back({form, named.first, [=] { named.second(*make_module<Interface>(form, kind), effort); }});
  }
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
    if (module.kind == Kind::coder) add_direct_checks(coder_suite(), form, module.kind, effort, checks);
    if (module.kind == Kind::factorizer)
      add_direct_checks(factorizer_suite(), form, module.kind, effort, checks);
    if (module.kind == Kind::trie) add_direct_checks(trie_suite(), form, module.kind, effort, checks);
  }
  Suite<std::string> suite = pipeline_suite();
  // A round trip is enough here, since the module and the compressor each have their own checks.
  if (module.kind != Kind::compressor && effort == Effort::quick) suite.resize(1);
  for (const std::string& spec : pipelines_with(module)) {
    for (const auto& named : suite)
      checks.push_back({spec, named.first, [=] { named.second(spec, effort); }});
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
