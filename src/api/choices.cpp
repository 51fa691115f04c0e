#include "api/choices.hpp"

#include "pipeline/spec.hpp"

namespace refrain {
namespace {

constexpr std::string_view inflate_stage = "inflate";

bool starts_with_inflate(const std::string& spec) { return parse_spec(spec).front().name == inflate_stage; }

}  // namespace

bool level_inflates(int level) { return starts_with_inflate(level_spec(level)); }

std::string with_inflate(int level, const std::string& spec, bool wanted) {
  const std::string chosen = spec.empty() ? level_spec(level) : spec;
  if (starts_with_inflate(chosen) == wanted) return spec;
  if (wanted) return std::string(inflate_stage) + ":" + chosen;
  // The stage has no pipelines among its arguments, so the first colon ends it.
  const size_t colon = chosen.find(':');
  return colon == std::string::npos ? "noop" : chosen.substr(colon + 1);
}

Options Choices::applied_to(Options options) const {
  options.level = level.value_or(default_level);
  options.spec = inflate ? with_inflate(options.level, spec, *inflate) : spec;
  return options;
}

void Choices::compress(Source& in, Sink& out, const Options& options) const {
  refrain::compress(in, out, applied_to(options), recovery.value_or(0));
}

void Choices::append(const std::string& path, Source& in, const Options& options, const Warn& warn) const {
  refrain::append(path, in, applied_to(options),
                  {.same_spec = !level && spec.empty() && !inflate, .recovery = recovery}, warn);
}

}  // namespace refrain
