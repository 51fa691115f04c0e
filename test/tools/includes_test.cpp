#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Scratch, "check-includes refuses what the architecture does not allow", "[includes]") {
  // A checkout with the real table, a few empty headers, and one file with one include.
  const auto check = [&](const std::string& file, const std::string& included) {
    return shell(R"sh(
      rm -rf tree; mkdir -p tree/{docs,src/{io,text,archive}}; cd tree; cp "$1/docs/architecture.md" docs
      touch src/{io/bytes,text/lcp,archive/reference}.hpp
      mkdir -p "$(dirname "$2")"; echo "#include $3" >"$2"; "$1/tools/dev/check-includes" .)sh",
                 {source_path(""), file, included});
  };
  CHECK(check("src/text/new.cpp", R"("io/bytes.hpp")"));
  CHECK(check("tools/refrain/commands/index/new.cpp", R"("text/lcp.hpp")"));
  CHECK_FAILS(check("src/io/new.cpp", R"("text/lcp.hpp")"), 1,
              "new.cpp:1: src/io may not include src/text/lcp.hpp");
  CHECK_FAILS(check("src/io/new.cpp", R"("../text/lcp.hpp")"), 1, "may not include");
  CHECK_FAILS(check("tools/refrain/commands/new.cpp", "<text/lcp.hpp>"), 1, "may not include");
  CHECK_FAILS(check("tools/refrain/commands/index/new.cpp", R"("archive/reference.hpp")"), 1,
              "may not include");
  CHECK_FAILS(check("src/novel/new.cpp", "<vector>"), 1, "no row covers");
}

}  // namespace refrain::test
