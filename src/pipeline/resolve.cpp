#include "pipeline/resolve.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "pipeline/registry.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

// Each stage of a pipeline is a thread, and each module has buffers.
constexpr size_t max_modules = 256;

std::string shortest(double value) {
  std::array<char, 32> digits{};
  return {digits.begin(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

std::string joined(const std::vector<std::string>& names) { return join(names, ", "); }

struct Describe {
  std::string operator()(const Parameter::Integer& range) const {
    return "an integer from " + std::to_string(range.min) + " to " + std::to_string(range.max);
  }
  std::string operator()(const Parameter::Size& range) const {
    return "a size from " + exact_size(range.min) + " to " + exact_size(range.max);
  }
  std::string operator()(const Parameter::Real& range) const {
    return "a number from " + shortest(range.min) + " to " + shortest(range.max);
  }
  std::string operator()(Parameter::Flag /*flag*/) const { return "true or false"; }
  std::string operator()(const Parameter::Choice& choice) const { return "one of " + joined(choice.names); }
  std::string operator()(Kind kind) const {
    return kind == Kind::compressor ? "a pipeline" : "a " + kind_name(kind);
  }
};

// The canonical form of a plain value, or nothing if the type does not accept it.
struct Canonical {
  using Result = std::optional<std::string>;
  std::string_view word;

  Result operator()(const Parameter::Integer& range) const {
    const auto value = parse_size(word);
    return value && *value >= range.min && *value <= range.max ? Result(std::to_string(*value))
                                                               : std::nullopt;
  }
  Result operator()(const Parameter::Size& range) const {
    const auto value = parse_size(word);
    return value && *value >= range.min && *value <= range.max ? Result(exact_size(*value)) : std::nullopt;
  }
  Result operator()(const Parameter::Real& range) const {
    const auto value = parse_whole<double>(word);
    return value && *value >= range.min && *value <= range.max ? Result(shortest(*value)) : std::nullopt;
  }
  Result operator()(Parameter::Flag /*flag*/) const {
    return word == "true" || word == "false" ? Result(word) : std::nullopt;
  }
  Result operator()(const Parameter::Choice& choice) const {
    return std::ranges::find(choice.names, word) != choice.names.end() ? Result(word) : std::nullopt;
  }
  Result operator()(Kind /*kind*/) const { return std::nullopt; }
};

class Resolver {
 public:
  Resolver(std::string_view text, Direction direction)
      : text_(text), archived_(direction == Direction::decode) {}

  Spec modules(const Spec& spec, Kind kind, size_t depth) {
    if (archived_ && !is_decoded(kind)) return spec;
    if (kind != Kind::compressor && spec.size() > 1)
      fail(spec[1].offset, "only compressors can be joined with ':'");
    Spec resolved;
    for (const Term& term : spec) resolved.push_back(module(term, kind, depth));
    return resolved;
  }

 private:
  Term module(const Term& term, Kind kind, size_t depth) {
    if (++count_ > max_modules) fail(term.offset, "more than " + std::to_string(max_modules) + " modules");
    const Module& found = find(term, kind);
    if (depth == max_spec_depth && !found.parameters.empty()) {
      fail(term.offset,
           "nested deeper than " + std::to_string(max_spec_depth) + " levels, counting defaults");
    }
    Term resolved{.name = term.name, .version = version(term, found)};
    const std::vector<const SpecArgument*> given = assign(term, found);
    for (size_t i = 0; i < given.size(); ++i) {
      const Parameter& parameter = found.parameters[i];
      Spec spec = given[i] != nullptr ? given[i]->value : default_of(parameter, term.offset);
      resolved.arguments.push_back(
          {.name = parameter.name, .value = value(spec, parameter, found, depth + 1)});
    }
    return resolved;
  }

  // Errors within a default point at the module that has it.
  static Spec default_of(const Parameter& parameter, size_t offset) {
    Spec spec = parse_spec(parameter.default_value);
    place(spec, offset);
    return spec;
  }
  static void place(Spec& spec, size_t offset) {
    for (Term& term : spec) {
      term.offset = offset;
      for (SpecArgument& argument : term.arguments) {
        argument.offset = offset;
        place(argument.value, offset);
      }
    }
  }

  [[nodiscard]] const Module& find(const Term& term, Kind kind) const {
    const Registry& registry = Registry::instance();
    if (const Module* const found = registry.find(kind, term.name)) return *found;
    const std::string wanted = kind_name(kind) + " '" + term.name + "'";
    if (archived_) {
      throw Error(ErrorCode::unsupported, "the archive needs the " + wanted +
                                              ", which is not here; load its plugin or use a newer refrain");
    }
    for (const Kind other : {Kind::compressor, Kind::coder, Kind::factorizer, Kind::trie}) {
      if (registry.find(other, term.name) != nullptr) {
        fail(term.offset, "'" + term.name + "' is a " + kind_name(other) + ", but a " + kind_name(kind) +
                              " goes here: " + joined(registry.names(kind)));
      }
    }
    const std::string hint = suggest(term.name, registry.names(kind));
    fail(term.offset,
         "unknown " + wanted + (hint.empty() ? "; there are " + joined(registry.names(kind)) : hint));
  }

  [[nodiscard]] uint32_t version(const Term& term, const Module& found) const {
    const uint32_t wanted = term.version.value_or(found.version);
    if (archived_ ? wanted > found.version : wanted != found.version) {
      fail(term.offset, "'" + term.name + "' has format version " + std::to_string(found.version) +
                            " here, not " + std::to_string(wanted));
    }
    return wanted;
  }

  // The argument for each parameter, or null. A positional one takes the first that is still free.
  [[nodiscard]] std::vector<const SpecArgument*> assign(const Term& term, const Module& found) const {
    std::vector<std::string> names;
    names.reserve(found.parameters.size());
    for (const Parameter& parameter : found.parameters) names.push_back(parameter.name);
    const std::string takes = "'" + term.name + "' takes " + (names.empty() ? "no arguments" : joined(names));
    std::vector<const SpecArgument*> given(names.size());
    for (const SpecArgument& argument : term.arguments) {
      const bool named = !argument.name.empty();
      const auto index = static_cast<size_t>(named ? std::ranges::find(names, argument.name) - names.begin()
                                                   : std::ranges::find(given, nullptr) - given.begin());
      if (index == names.size()) {
        const std::string hint = named ? suggest(argument.name, names) : "";
        fail(argument.offset, (named ? "unknown parameter '" + argument.name + "'" : "too many arguments") +
                                  (hint.empty() ? "; " + takes : hint));
      }
      if (given[index] != nullptr) fail(argument.offset, "'" + names[index] + "' is given twice");
      given[index] = &argument;
    }
    return given;
  }

  Spec value(const Spec& spec, const Parameter& parameter, const Module& owner, size_t depth) {
    if (const Kind* const kind = std::get_if<Kind>(&parameter.type)) return modules(spec, *kind, depth);
    const Term& term = spec.front();
    if (spec.size() == 1 && term.arguments.empty() && !term.version) {
      if (auto word = std::visit(Canonical{term.name}, parameter.type))
        return {Term{.name = std::move(*word)}};
    }
    const auto* const choice = std::get_if<Parameter::Choice>(&parameter.type);
    fail(term.offset, "'" + parameter.name + "' of '" + owner.name + "' must be " + describe(parameter.type) +
                          (choice != nullptr ? suggest(term.name, choice->names) : ""));
  }

  [[noreturn]] void fail(size_t offset, const std::string& problem) const {
    if (archived_)
      throw Error(ErrorCode::unsupported, "the archive needs a newer refrain or plugin: " + problem);
    throw_spec_error(text_, offset, problem);
  }

  std::string_view text_;
  bool archived_;
  size_t count_ = 0;
};

}  // namespace

Spec resolve(std::string_view text, Kind kind, size_t max_size) {
  return Resolver(text, Direction::encode).modules(parse_spec(text, max_size), kind, 0);
}

Spec parse_archived(std::string_view text) {
  try {
    return parse_spec(text, max_resolved_spec_size);
  } catch (const Error& error) {
    throw_corrupt(error.what());
  }
}

Spec resolve_archived(std::string_view text) {
  return Resolver(text, Direction::decode).modules(parse_archived(text), Kind::compressor, 0);
}

std::string describe(const Parameter::Type& type) { return std::visit(Describe{}, type); }

}  // namespace refrain
