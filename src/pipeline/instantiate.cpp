#include "pipeline/instantiate.hpp"

#include "pipeline/nested_pipeline.hpp"
#include "pipeline/registry.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

class TermArguments final : public Arguments {
 public:
  TermArguments(const Term& term, const Module& module, Direction direction, ExpansionGuard* guard)
      : term_(term), module_(module), direction_(direction), guard_(guard) {}

  [[nodiscard]] uint64_t integer(std::string_view name) const override {
    const auto value = parse_size(text(name));
    if (!value) wrong_use(name);
    return *value;
  }
  [[nodiscard]] double real(std::string_view name) const override {
    const auto value = parse_whole<double>(text(name));
    if (!value) wrong_use(name);
    return *value;
  }
  [[nodiscard]] bool flag(std::string_view name) const override { return text(name) == "true"; }
  [[nodiscard]] std::string text(std::string_view name) const override {
    return format_spec(term_.arguments[index(name)].value, Versions::hidden);
  }
  [[nodiscard]] uint32_t version() const override { return term_.version.value_or(module_.version); }

 private:
  [[nodiscard]] std::unique_ptr<Instance> instance(std::string_view name) const override {
    const size_t position = index(name);
    const Kind* const kind = std::get_if<Kind>(&module_.parameters[position].type);
    if (kind == nullptr) wrong_use(name);
    if (direction_ == Direction::decode && !is_decoded(*kind)) return nullptr;
    const Spec& spec = term_.arguments[position].value;
    if (*kind != Kind::compressor) return instantiate(spec.front(), *kind, direction_);
    return std::make_unique<NestedPipeline>(spec, direction_, guard_);
  }

  [[nodiscard]] size_t index(std::string_view name) const {
    for (size_t i = 0; i < module_.parameters.size(); ++i) {
      if (module_.parameters[i].name == name) return i;
    }
    wrong_use(name);
  }

  [[noreturn]] void wrong_use(std::string_view name) const {
    throw Error(ErrorCode::misuse, "'" + module_.name + "' has no parameter '" + std::string(name) +
                                       "' of the type it asks for");
  }

  const Term& term_;
  const Module& module_;
  Direction direction_;
  ExpansionGuard* guard_;
};

const Module& module_of(const Term& term, Kind kind) {
  const Module* const module = Registry::instance().find(kind, term.name);
  if (module == nullptr)
    throw Error(ErrorCode::misuse, "unknown " + kind_name(kind) + " '" + term.name + "'");
  return *module;
}

}  // namespace

std::unique_ptr<Arguments> arguments_of(const Term& stage, Direction direction, ExpansionGuard* guard) {
  return std::make_unique<TermArguments>(stage, module_of(stage, Kind::compressor), direction, guard);
}

std::unique_ptr<Instance> instantiate(const Term& term, Kind kind, Direction direction,
                                      ExpansionGuard* guard) {
  try {
    const Module& module = module_of(term, kind);
    auto instance = module.create(TermArguments(term, module, direction, guard));
    if (!instance)
      throw Error(ErrorCode::misuse, "cannot make the " + kind_name(kind) + " '" + term.name + "'");
    return instance;
  } catch (const Error& error) {
    // No encoder accepts these arguments, so it is the archive that is wrong and not the caller.
    if (direction == Direction::decode && error.code() == ErrorCode::misuse) throw_corrupt(error.what());
    throw;
  }
}

}  // namespace refrain
