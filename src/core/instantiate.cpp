#include "core/instantiate.hpp"

#include <charconv>

#include "core/nested_pipeline.hpp"
#include "core/registry.hpp"
#include "core/units.hpp"

namespace refrain {
namespace {

class TermArguments final : public Arguments {
 public:
  TermArguments(const Term& term, const Module& module, Direction direction, uint64_t* appetite)
      : term_(term), module_(module), direction_(direction), appetite_(appetite) {}

  [[nodiscard]] uint64_t integer(std::string_view name) const override {
    const auto value = parse_size(text(name));
    if (!value) wrong_use(name);
    return *value;
  }
  [[nodiscard]] double real(std::string_view name) const override {
    const std::string word = text(name);
    const std::string_view view = word;
    double value = 0;
    if (std::from_chars(view.begin(), view.end(), value).ec != std::errc()) wrong_use(name);
    return value;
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
    if (*kind != Kind::compressor) return instantiate(spec.front(), *kind, direction_, appetite_);
    auto pipeline = std::make_unique<NestedPipeline>(spec, direction_);
    if (appetite_ != nullptr) *appetite_ += pipeline->appetite();
    return pipeline;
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
  uint64_t* appetite_;
};

}  // namespace

std::unique_ptr<Instance> instantiate(const Term& term, Kind kind, Direction direction,
                                      uint64_t* nested_appetite) {
  const Module* const module = Registry::instance().find(kind, term.name);
  try {
    auto made = module != nullptr ? module->create(TermArguments(term, *module, direction, nested_appetite))
                                  : nullptr;
    if (!made) throw Error(ErrorCode::misuse, "cannot make the " + kind_name(kind) + " '" + term.name + "'");
    return made;
  } catch (const Error& error) {
    // No encoder accepts these arguments, so it is the archive that is wrong and not the caller.
    if (direction == Direction::decode && error.code() == ErrorCode::misuse) throw_corrupt(error.what());
    throw;
  }
}

}  // namespace refrain
