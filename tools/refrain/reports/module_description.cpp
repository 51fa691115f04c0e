#include "reports/module_description.hpp"

#include "arguments/options.hpp"
#include "io/bytes.hpp"
#include "pipeline/instantiate.hpp"
#include "pipeline/pipeline_stage.hpp"
#include "pipeline/registry.hpp"
#include "refrain/refrain.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {
namespace {

struct MemoryEstimate {
  uint64_t input_size = 0;
  uint64_t encode = 0;
  /// Decoding needs no factorizer or trie.
  std::optional<uint64_t> decode;
};

uint64_t least_memory(const Module& module, Direction direction, uint64_t size) {
  const Term term = resolve(module.name, module.kind).front();
  // As a stage, it includes the blocks that the pipeline holds for it.
  if (module.kind == Kind::compressor) return PipelineStage(term, direction).stream().memory(direction, size);
  return instantiate(term, module.kind, direction)->memory(direction, size);
}

// With the default arguments. Empty for a module that cannot run as it is, such as one that only
// chooses a pipeline.
std::vector<MemoryEstimate> memory_estimates(const Module& module) {
  std::vector<MemoryEstimate> estimates;
  try {
    for (const uint64_t size : {MiB, GiB}) {
      estimates.push_back({size, least_memory(module, Direction::encode, size),
                           is_decoded(module.kind)
                               ? std::optional(least_memory(module, Direction::decode, size))
                               : std::nullopt});
    }
  } catch (const Error&) {
    return {};
  }
  return estimates;
}

struct TypeJson {
  Json operator()(const Parameter::Integer& range) const { return ranged("integer", range); }
  Json operator()(const Parameter::Size& range) const { return ranged("size", range); }
  Json operator()(const Parameter::Real& range) const { return ranged("real", range); }
  Json operator()(Parameter::Flag /*flag*/) const { return {{"type", "bool"}}; }
  Json operator()(const Parameter::Choice& choice) const {
    return {{"type", "choice"}, {"choices", choice.names}};
  }
  Json operator()(Kind kind) const { return {{"type", "module"}, {"kind", kind_name(kind)}}; }

  static Json ranged(const char* type, const auto& range) {
    return {{"type", type}, {"min", range.min}, {"max", range.max}};
  }
};

std::string accepted_values(const Parameter& parameter) {
  const Kind* const kind = std::get_if<Kind>(&parameter.type);
  if (kind == nullptr || *kind == Kind::compressor) return describe(parameter.type);
  return describe(parameter.type) + ": " + join(Registry::instance().names(*kind), ", ");
}

}  // namespace

std::string module_text(const Module& module) {
  std::string text = module.name + " (" + kind_name(module.kind) + ", format version " +
                     std::to_string(module.version) + ")\n  " + wrapped(module.summary, 2);
  std::vector<Definition> lines;
  lines.reserve(module.parameters.size());
  for (const Parameter& parameter : module.parameters) {
    lines.push_back({parameter.name + "=" + parameter.default_value,
                     parameter.summary + "\n(" + accepted_values(parameter) + ")"});
  }
  if (!lines.empty()) text += "\nParameters, with their defaults:\n" + definition_list(lines);

  lines.clear();
  for (const MemoryEstimate& estimate : memory_estimates(module)) {
    std::string need = readable_size(estimate.encode);
    if (estimate.decode) need += " to compress, " + readable_size(*estimate.decode) + " to decompress";
    if (module.kind == Kind::factorizer) need += " besides the text";
    lines.push_back({readable_size(estimate.input_size) + " of input", need});
  }
  if (!lines.empty()) text += "\nLeast memory, with the defaults and one thread:\n" + definition_list(lines);

  if (!module.examples.empty()) text += "\nExamples:\n  " + join(module.examples, "\n  ") + "\n";
  return text;
}

Json module_json(const Module& module) {
  Json parameters = Json::array();
  for (const Parameter& parameter : module.parameters) {
    Json json = {{"name", parameter.name}, {"summary", parameter.summary}};
    json.update(std::visit(TypeJson{}, parameter.type));
    json["default"] = parameter.default_value;
    parameters.push_back(json);
  }
  Json memory = Json::array();
  for (const MemoryEstimate& estimate : memory_estimates(module)) {
    memory.push_back({{"input_size", estimate.input_size},
                      {"compress", estimate.encode},
                      {"decompress", or_null(estimate.decode)}});
  }
  return {{"name", module.name},        {"kind", kind_name(module.kind)}, {"summary", module.summary},
          {"version", module.version},  {"parameters", parameters},       {"memory", memory},
          {"examples", module.examples}};
}

std::vector<Module> modules_named(const std::string& wanted) {
  const std::string name = parse_spec(wanted).front().name;
  std::vector<Module> found;
  std::vector<std::string> names;
  for (const Module& module : modules()) {
    if (module.name == name) found.push_back(module);
    names.push_back(module.name);
  }
  if (found.empty()) throw_usage("there is no module " + quote(name) + suggest(name, names));
  return found;
}

}  // namespace refrain::cli
