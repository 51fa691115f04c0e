// Derives the end of docs/modules.md from the registry. With REFRAIN_UPDATE_DOCS set, it writes it too.
#include <fcntl.h>

#include <catch2/catch.hpp>
#include <fstream>
#include <sstream>

#include "pipeline/registry.hpp"
#include "pipeline/resolve.hpp"
#include "refrain/refrain.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

std::string markdown_escaped(std::string_view words) {
  std::string escaped;
  for (const char c : words) {
    if (std::string_view("\\|*_<[").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

void write_reference(std::ostream& page, const Module& module) {
  page << "\n### `" << module.name << "`\n\n" << markdown_escaped(module.summary) << ".";
  if (is_decoded(module.kind)) page << " Format version " << module.version << ".";
  page << "\n";
  if (!module.parameters.empty()) page << "\n| Parameter | Default | Takes | Meaning |\n|---|---|---|---|\n";
  for (const Parameter& parameter : module.parameters) {
    page << "| `" << parameter.name << "` | `" << parameter.default_value << "` | "
         << markdown_escaped(describe(parameter.type)) << " | " << markdown_escaped(parameter.summary)
         << " |\n";
  }
  for (size_t i = 0; i < module.examples.size(); ++i) {
    page << (i == 0 ? "\nExamples: `" : ", `") << module.examples[i]
         << (i + 1 < module.examples.size() ? "`" : "`\n");
  }
}

std::string module_reference() {
  std::ostringstream page;
  page << "\n## Levels\n\n| Level | Spec |\n|---|---|\n";
  for (int level = min_level; level <= max_level; ++level) {
    page << "| " << level << (level == default_level ? " (default)" : "") << " | `" << level_spec(level)
         << "` |\n";
  }
  for (const auto& [kind, heading] : {std::pair{Kind::compressor, "Compressors"},
                                      {Kind::coder, "Coders"},
                                      {Kind::factorizer, "Factorizers"},
                                      {Kind::trie, "Tries"}}) {
    page << "\n## " << heading << "\n";
    // Not all of the registry, to which other tests add.
    for (const ModuleEntry& entry : built_in_modules()) {
      if (entry.kind == kind) write_reference(page, *Registry::instance().find(kind, entry.name));
    }
  }
  return page.str();
}

}  // namespace

TEST_CASE("docs/modules.md is current", "[module-docs]") {
  const std::string path = source_path("docs/modules.md");
  std::ostringstream stored;
  stored << std::ifstream(path).rdbuf();
  const std::string page = stored.str();
  const size_t marker = page.find("<!-- Generated");
  REQUIRE(marker != std::string::npos);
  const std::string current = page.substr(0, page.find('\n', marker) + 1) + module_reference();
  if (std::getenv("REFRAIN_UPDATE_DOCS") != nullptr) {
    File::open(path, O_WRONLY | O_TRUNC, path).write(bytes_of(current));
  } else if (page != current) {
    FAIL("run: REFRAIN_UPDATE_DOCS=1 tools/test '[module-docs]'");
  }
}

}  // namespace refrain::test
