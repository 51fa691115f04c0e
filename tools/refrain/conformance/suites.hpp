// The checks for each kind of module, and what they share.
#pragma once

#include <stdexcept>

#include "conformance/checks.hpp"
#include "refrain/coder.hpp"
#include "refrain/factorizer.hpp"
#include "support/harness.hpp"

namespace refrain::conformance {

using test::NamedText;
using test::Text;

/// Named checks on a module of one interface, or on the spec of a pipeline.
template <typename Subject>
using Suite = std::vector<std::pair<std::string_view, void (*)(const Subject&, Effort)>>;

Suite<std::string> pipeline_suite();
Suite<Coder> coder_suite();
Suite<Factorizer> factorizer_suite();
Suite<Trie> trie_suite();
Check memory_check(const std::string& spec, Kind kind, Effort effort);

inline void expect(bool holds, const std::string& otherwise) {
  if (!holds) throw std::runtime_error(otherwise);
}

/// Runs `work`, and names `input` in what it throws.
void on_input(const std::string& input, const std::function<void()>& work);

/// Long enough for several batches of phrases, and for the library to start threads.
Text long_text(Effort effort);

/// Calls `decode` on copies of `valid` that are cut, changed or extended. It may succeed, or refuse
/// them with an Error for which blames_the_data() holds.
void try_damage(const Text& valid, Effort effort, const std::function<void(const Text&)>& decode);

}  // namespace refrain::conformance
