// The input is a spec, as a user would write it and as an archive would hold it.
#include "conformance/checks.hpp"
#include "fuzz/targets.hpp"
#include "pipeline/resolve.hpp"
#include "support/calls.hpp"

namespace refrain::fuzz {
namespace {

void run_spec(Bytes input) {
  const std::string text(text_of(input));
  std::string printed;
  const auto syntax_error = test::error_of([&] { printed = format_spec(parse_spec(text), Versions::shown); });
  if (syntax_error) {
    require(syntax_error == ErrorCode::misuse, "a syntax error is not reported as misuse");
    return;
  }
  require(format_spec(parse_spec(printed), Versions::shown) == printed, "printing changes a spec");

  if (const auto error = test::error_of([&] { resolve_spec(text); })) {
    require(error == ErrorCode::misuse, "a bad spec is not reported as misuse");
  } else {
    const std::string resolved = format_spec(resolve(text), Versions::shown);
    require(format_spec(resolve_archived(resolved), Versions::shown) == resolved,
            "an archive's spec reads back as another");
  }
  accepts([&] { decompress(test::forged_archive(printed, {}, 0), decoding_limits()); });
}

std::vector<Text> spec_seeds() {
  std::vector<Text> seeds;
  for (int level = min_level; level <= max_level; ++level) seeds.push_back(test::text(level_spec(level)));
  for (const Module& module : modules()) {
    for (const std::string& spec : conformance::pipelines_with(module)) {
      seeds.push_back(test::text(spec));
      seeds.push_back(test::text(format_spec(resolve(spec), Versions::shown)));
    }
  }
  return seeds;
}

}  // namespace

Target spec_target() { return {.run = run_spec, .seeds = spec_seeds}; }

}  // namespace refrain::fuzz
