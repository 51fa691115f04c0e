// Every module is tested by being registered: its defaults, its examples, and every coder,
// factorizer and trie in every parameter that takes one.
#include <catch2/catch.hpp>

#include "io/streams.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

std::vector<std::string> matrix_specs() {
  const std::vector<Module> all = modules();
  std::vector<std::string> specs;
  for (const Module& host : all) {
    if (host.kind != Kind::compressor) continue;
    specs.push_back(host.name);
    specs.insert(specs.end(), host.examples.begin(), host.examples.end());
    for (const Parameter& parameter : host.parameters) {
      const Kind* const kind = std::get_if<Kind>(&parameter.type);
      for (const Module& guest : all) {
        if (kind == nullptr || *kind == Kind::compressor || guest.kind != *kind) continue;
        std::vector<std::string> forms = guest.examples;
        forms.push_back(guest.name);
        for (const std::string& form : forms) {
          const std::string spec = host.name + "(" + parameter.name + "=" + form + ")";
          if (!error_of([&] { resolve_spec(spec); })) specs.push_back(spec);
        }
      }
    }
  }
  return specs;
}

}  // namespace

TEST_CASE("every module restores every edge input", "[matrix]") {
  const std::vector<NamedText> texts = edge_texts(3000);
  for (const std::string& spec : matrix_specs()) {
    for (const auto& [name, plain] : texts) {
      INFO(spec << " on " << name);
      CHECK(round_trips(plain, {.spec = spec}));
    }
  }
}

TEST_CASE("every module writes the same bytes from a pipe and on any threads, and reads ranges", "[matrix]") {
  const Text plain = versioned_text(20000, 4, 7);
  for (const std::string& spec : matrix_specs()) {
    INFO(spec);
    const Text archive = compress(plain, {.spec = spec, .threads = 1});
    Text piped;
    PipeSource in(plain);
    VectorSink out(piped);
    compress(in, out, {.spec = spec, .threads = 3});
    CHECK((piped == archive));
    MemorySource source(archive);
    Text range(1000);
    CHECK(Reader(source).read(50000, range) == range.size());
    CHECK(std::ranges::equal(range, Bytes(plain).subspan(50000, range.size())));
  }
}

}  // namespace refrain::test
