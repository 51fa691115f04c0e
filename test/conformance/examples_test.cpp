// tools/dev/check-install compiles and runs the examples. This ties the manual to them.
#include <catch2/catch.hpp>
#include <fstream>
#include <sstream>

#include "support/scratch.hpp"

namespace refrain::test {
namespace {

std::string source_text(const std::string& name) {
  std::ostringstream content;
  content << std::ifstream(source_path(name)).rdbuf();
  return content.str();
}

}  // namespace

TEST_CASE("the code in the manual is that of the examples", "[plugins]") {
  for (const auto& [page, example] : {std::pair{"docs/plugins.md", "etc/plugin/diff.cpp"},
                                      {"docs/plugins.md", "etc/plugin/CMakeLists.txt"},
                                      {"docs/library.md", "etc/examples/tour.cpp"},
                                      {"docs/library.md", "etc/examples/search.cpp"},
                                      {"docs/library.md", "etc/examples/CMakeLists.txt"},
                                      {"docs/library.md", "etc/examples/filter.c"},
                                      {"docs/library.md", "etc/examples/push.c"}}) {
    const std::string name = example;
    const std::string code = source_text(name);
    INFO(name);
    REQUIRE_FALSE(code.empty());
    CHECK(source_text(page).find("\n" + code + "```\n") != std::string::npos);
  }
}

}  // namespace refrain::test
