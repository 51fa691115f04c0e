#include "archive/plan.hpp"

#include <cmath>
#include <ranges>
#include <set>

#include "archive/archived_spec.hpp"
#include "compressors/adaptive/data_kind.hpp"
#include "compressors/dna/letters.hpp"
#include "container/format1.hpp"
#include "container/parity_writer.hpp"
#include "pipeline/instantiate.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

using Members = std::span<const container::Member>;
using Origin = MemberRequest::Origin;

// How much a selector sees.
constexpr size_t selector_head_size = 4 * MiB;
// No model saves as much on so few bytes as the two copies of its spec cost.
constexpr size_t tiny_size = 4 * KiB;

// What the zstd command does, in a form that the implied spec decodes. It bounds the cost against zstd.
constexpr std::string_view like_zstd = "longrange(zstd(3),sample=4096,min_copy=65536)";

// What a level up to the default does to a small input that has no DNA and no table of numbers, in such a
// form.
std::string_view plain_level(unsigned level, size_t size) {
  // zstd finds all repeats in so few bytes by itself.
  constexpr size_t zstd_block = 128 * KiB;
  if (size <= zstd_block) return like_zstd;
  return level == 1 ? "longrange(zstd(1))" : "longrange(zstd(3))";
}

// The spec's selector, if it is one.
std::unique_ptr<Stage> selector_of(const Spec& spec) {
  if (spec.size() != 1) return nullptr;
  auto stage = instantiate_as<Stage>(spec.front(), Kind::compressor, Direction::encode);
  return stage->as_selector() != nullptr ? std::move(stage) : nullptr;
}

Spec with_inflate(Spec spec, bool wanted) {
  if ((spec.front().name == "inflate") == wanted) return spec;
  if (wanted) {
    spec.insert(spec.begin(), resolve("inflate").front());
  } else {
    spec.erase(spec.begin());
  }
  return spec.empty() ? resolve("noop") : spec;
}

// An older format records only the spec that was used. A tight memory limit may have shrunk its tables.
std::string without_shrinking(std::string_view used) {
  Spec spec = resolve(used, Kind::compressor, max_resolved_spec_size);
  for (Term& stage : spec) {
    const Module& module = *Registry::instance().find(Kind::compressor, stage.name);
    for (const Shrinkable& shrinkable : module.shrinkable) {
      const auto parameter = std::ranges::find(module.parameters, shrinkable.parameter, &Parameter::name);
      if (!shrinkable.in_any_spec || parameter == module.parameters.end()) continue;
      std::string& value =
          stage.arguments[static_cast<size_t>(parameter - module.parameters.begin())].value.front().name;
      if (parse_size(value) < parse_size(parameter->default_value)) value = parameter->default_value;
    }
  }
  return format_spec(spec, Versions::hidden);
}

// What the latest member that tells was asked for. The implied spec says only that the input was small, and
// so does `noop` in format 1.
std::optional<container::Choice> inherited_choice(Members earlier) {
  for (const container::Member& member : earlier | std::views::reverse) {
    const container::Header& header = member.header;
    container::Choice choice = header.choice.value_or(container::Choice());
    choice.level = std::min<unsigned>(choice.level, max_level);
    if (choice.level != 0) return container::Choice{.level = choice.level, .inflate = choice.inflate};
    if (header.spec.empty() || (member.version == container::format1::version && header.spec == "noop@1"))
      continue;
    try {
      if (choice.spec.empty()) choice.spec = header.choice ? header.spec : without_shrinking(header.spec);
      resolve(choice.spec, Kind::compressor, max_resolved_spec_size);
      return choice;
    } catch (const Error& error) {
      throw Error(
          ErrorCode::unsupported,
          std::string("the archive's spec cannot be used again, so give a level or a spec: ") + error.what());
    }
  }
  return std::nullopt;
}

unsigned recovery_field(double share) {
  const double thousandths = std::round(share * 1000);
  const bool in_range =
      thousandths >= container::Header::min_recovery && thousandths <= container::Header::max_recovery;
  if (share != 0 && !in_range)
    throw Error(ErrorCode::misuse, "the share of recovery data must be from 1% to 100%");
  return static_cast<unsigned>(thousandths);
}

container::Header header_after(Members earlier, uint64_t start, std::optional<double> recovery) {
  container::Header header{.spec = "", .recovery = recovery_field(recovery.value_or(0))};
  if (earlier.empty()) return header;
  if (!recovery) header.recovery = earlier.back().header.recovery;
  container::Lineage lineage;
  for (const container::Member& member : earlier) lineage.add(member.identity, member.end.content_size);
  container::Addition& addition = header.addition.emplace(lineage.addition());
  if (addition.anchor)
    addition.anchor->archive_distance = start - earlier.last(addition.members).front().offset;
  return header;
}

uint64_t decoding_memory(Members earlier) {
  std::set<std::string_view> specs;
  uint64_t largest = 0;
  for (const container::Member& member : earlier) {
    if (member.header.reference || !specs.insert(member.header.spec).second) continue;
    if (const std::optional<Spec> stage = source_stage(member.header))
      largest = std::max(largest, least_memory(*stage, Direction::decode, large_input));
  }
  return largest;
}

}  // namespace

size_t MemberRequest::head_size() const {
  // A level adds at most 0.05% to noise. The records take 0.027%, so from this size on the rest covers the
  // two copies of the spec. Only smaller inputs need rivals.
  if (origin == Origin::level)
    return std::max(selector_head_size, 9000 * format_spec(spec, Versions::shown).size());
  return origin == Origin::earlier_member || selector_of(spec) ? selector_head_size : 0;
}

container::Header MemberRequest::header_for(const Spec& used) const {
  container::Header full = header;
  full.spec = format_spec(used, Versions::shown);
  if (full.choice && full.spec != format_spec(spec, Versions::shown)) full.choice->spec = spec_text;
  return full;
}

MemberRequest request_member(const Options& options, Members earlier, uint64_t start, bool same_spec) {
  container::Header header = header_after(earlier, start, options.recovery);
  const std::optional<container::Choice> inherited = same_spec ? inherited_choice(earlier) : std::nullopt;
  const int level = inherited ? static_cast<int>(inherited->level) : options.level;
  const std::string& text = inherited ? inherited->spec : options.spec;
  const std::optional<bool> inflate = options.inflate || !inherited ? options.inflate : inherited->inflate;
  const bool is_level = text.empty();
  const size_t max_size = inherited ? max_resolved_spec_size : max_spec_size;
  Spec spec = resolve(is_level ? level_spec(level) : text, Kind::compressor, max_size);
  header.choice = {.level = is_level ? static_cast<unsigned>(level) : 0, .inflate = inflate};
  const bool is_quick = is_level && level <= default_level && inflate != true &&
                        options.reference == nullptr && earlier.empty();
  const Origin of_spec = inherited ? Origin::earlier_member : Origin::user;
  return {.spec = inflate ? with_inflate(std::move(spec), *inflate) : std::move(spec),
          .origin = is_level ? Origin::level : of_spec,
          .header = std::move(header),
          .spec_text = is_level ? "" : format_spec(parse_spec(text, max_size), Versions::hidden),
          .may_drop_stages = is_level && !inflate,
          .quick_level = is_quick ? std::optional<unsigned>(level) : std::nullopt};
}

Plan plan_member(const MemberRequest& request, const KnownInput& input, Members earlier, uint64_t memory) {
  const unsigned recovery = request.header.recovery;
  Plan plan{.first = {},
            .wanted = request.spec,
            .parity_memory = recovery != 0 ? container::ParityWriter::memory(recovery) : 0,
            .decoding_memory = decoding_memory(earlier)};
  while (const auto stage = selector_of(plan.wanted))
    plan.wanted = resolve(stage->as_selector()->choose(input.head), Kind::compressor, max_resolved_spec_size);

  memory = saturating_subtract(memory, plan.parity_memory + plan.decoding_memory);
  const auto fitted = [&](Spec spec) {
    return fit_to_memory(std::move(spec), request.chosen_by(), memory, input.size);
  };
  if (request.quick_level && input.head_is_all && !dna::holds_sequence(input.head) &&
      share_of_digits(input.head) < some_digits) {
    plan.first = {.spec = fitted(resolve(plain_level(*request.quick_level, input.head.size()))),
                  .omits_spec = true};
    return plan;
  }
  plan.first.spec = fitted(plan.wanted);
  if (request.may_drop_stages &&
      least_memory(plan.first.spec, Direction::encode, input.size.value_or(large_input)) > memory)
    plan.first.spec = fitted({plan.wanted.back()});
  if (request.origin == Origin::user || !input.head_is_all) return plan;

  // A level promises little overhead, and on a small input its spec alone may be too much. The implied spec
  // takes no room. An addition gets no rivals, since each attempt would decode the archive again.
  const Attempt implied{.spec = fitted(resolve(implied_spec)), .omits_spec = true};
  if (earlier.empty()) {
    plan.rivals = {implied,
                   {.spec = fitted(resolve(like_zstd)), .omits_spec = true, .omits_reference = true}};
  } else if (input.head.size() <= tiny_size && plan.wanted.back().name == implied.spec.front().name) {
    plan.first = implied;
  }
  return plan;
}

// A selector's arguments are the pipelines that it may become.
void check_combinations(const Spec& resolved) {
  if (!selector_of(resolved)) {
    make_stages(resolved, Direction::encode);
    return;
  }
  const auto& parameters = Registry::instance().find(Kind::compressor, resolved.front().name)->parameters;
  for (size_t i = 0; i < parameters.size(); ++i) {
    const Kind* const kind = std::get_if<Kind>(&parameters[i].type);
    if (kind != nullptr && *kind == Kind::compressor) check_combinations(resolved.front().arguments[i].value);
  }
}

}  // namespace refrain
