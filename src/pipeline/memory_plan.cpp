#include "pipeline/memory_plan.hpp"

#include <algorithm>
#include <numeric>
#include <ranges>

#include "pipeline/registry.hpp"
#include "runtime/chain.hpp"
#include "runtime/resources.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

// Added to each stage's weight, so that a stage with a tiny need can still hold a few blocks at once.
constexpr uint64_t base_weight = 16 * MiB;

uint64_t need_of(const PipelineStage& stage, Direction direction, uint64_t size) {
  // Capped so that the sum over a pipeline cannot overflow.
  return std::min(stage.stream().memory(direction, size), max_content_size / 2);
}

// Of stages with these needs, and the links between them.
uint64_t chain_need(std::span<const uint64_t> needs) {
  return std::accumulate(needs.begin(), needs.end(), (needs.size() - 1) * chain_link_memory);
}

// With an input size for each stage.
uint64_t total_need(const Spec& resolved, Direction direction, std::span<const uint64_t> sizes) {
  std::vector<uint64_t> needs(resolved.size());
  for (size_t i = 0; i < resolved.size(); ++i)
    needs[i] = need_of(PipelineStage(resolved[i], direction), direction, sizes[i]);
  return chain_need(needs);
}

// An argument that may be halved, within the spec that is being fitted.
struct Knob {
  std::string* value;
  uint64_t least;

  [[nodiscard]] uint64_t size() const { return parse_size(*value).value_or(0); }
  [[nodiscard]] bool halve() const {
    const uint64_t half = size() / 2;
    if (half >= least) *value = exact_size(half);
    return half >= least;
  }
};

void find_knobs(Term& stage, ChosenBy chosen_by, std::vector<Knob>& knobs) {
  const Module& module = *Registry::instance().find(Kind::compressor, stage.name);
  const auto& parameters = module.parameters;
  for (size_t i = 0; i < parameters.size(); ++i) {
    Spec& argument = stage.arguments[i].value;
    for (const Shrinkable& shrinkable : module.shrinkable) {
      if (shrinkable.parameter == parameters[i].name &&
          (shrinkable.in_any_spec || chosen_by == ChosenBy::level))
        knobs.push_back({.value = &argument.front().name, .least = shrinkable.least});
    }
    const Kind* const kind = std::get_if<Kind>(&parameters[i].type);
    if (kind == nullptr || *kind != Kind::compressor) continue;
    for (Term& nested : argument) find_knobs(nested, chosen_by, knobs);
  }
}

}  // namespace

Spec fit_to_memory(Spec resolved, ChosenBy chosen_by, uint64_t memory, std::optional<uint64_t> size) {
  std::vector<Knob> knobs;
  // The input size that each stage is planned for. If that is not known, a stage that can shrink must be
  // ready for much, since it cannot shrink later. Any other is refused only once too much has arrived.
  std::vector<uint64_t> sizes;
  for (Term& stage : resolved) {
    const size_t before = knobs.size();
    find_knobs(stage, chosen_by, knobs);
    sizes.push_back(size.value_or(knobs.size() > before || chosen_by == ChosenBy::level ? large_input : 0));
  }
  const auto need = [&] { return total_need(resolved, Direction::encode, sizes); };

  // Each round halves the knob that saves most. Of equals it takes the largest, since a block saves
  // nothing until it is smaller than the input.
  std::vector<std::pair<const Knob*, std::string>> halvings;
  while (!knobs.empty() && need() > memory) {
    const Knob* best = nullptr;
    std::pair<uint64_t, uint64_t> best_rank{unlimited, unlimited};
    for (const Knob& knob : knobs) {
      const std::string before = *knob.value;
      const uint64_t size_rank = unlimited - knob.size();
      if (!knob.halve()) continue;
      const std::pair rank{need(), size_rank};
      *knob.value = before;
      if (rank < best_rank) std::tie(best, best_rank) = std::pair(&knob, rank);
    }
    if (best == nullptr) return resolved;
    halvings.emplace_back(best, *best->value);
    std::ignore = best->halve();
  }

  // The last halving may have saved more than was needed, so that earlier ones can be taken back.
  for (auto& [knob, before] : halvings | std::views::reverse) {
    std::swap(*knob->value, before);
    if (need() > memory) *knob->value = before;
  }
  return resolved;
}

std::optional<uint64_t> memory_worth_having(Spec wanted, Spec fitted, uint64_t size, uint64_t archive_size) {
  std::vector<Knob> whole;
  std::vector<Knob> cut;
  find_knobs(wanted.back(), ChosenBy::level, whole);
  find_knobs(fitted.back(), ChosenBy::level, cut);
  // Halving a table or a block twice costs a few percent at most. Further cuts cost nothing as long as it
  // holds all new data, of which the archive's size is a measure.
  for (size_t i = 0; i < std::min(whole.size(), cut.size()); ++i) {
    if (cut[i].size() < std::min(whole[i].size() / 4, archive_size))
      return least_memory(wanted, Direction::encode, size);
  }
  return std::nullopt;
}

uint64_t least_memory(const Spec& resolved, Direction direction, uint64_t size) {
  return total_need(resolved, direction, std::vector(resolved.size(), size));
}

std::vector<uint64_t> share_memory(std::span<const PipelineStage> stages, Direction direction,
                                   uint64_t memory, uint64_t size) {
  std::vector<uint64_t> shares;
  std::vector<uint64_t> greatest_needs;
  for (const PipelineStage& stage : stages) {
    shares.push_back(need_of(stage, direction, size));
    greatest_needs.push_back(need_of(stage, direction, size > 0 ? size : large_input));
  }
  // An unknown input is refused only once too much has arrived. If any input fits, it must never be.
  if (chain_need(greatest_needs) <= memory) shares = greatest_needs;
  const uint64_t total = chain_need(shares);

  const PipelineStage& largest =
      stages[static_cast<size_t>(std::ranges::max_element(shares) - shares.begin())];
  if (direction == Direction::decode) {
    require_memory({.memory = memory}, total, "decoding " + largest.name());
  } else {
    require_memory({.memory = memory}, total,
                   (stages.size() == 1 ? "" : "the pipeline with ") + largest.name(),
                   largest.module().ways_to_save_memory());
  }

  const auto left_over = static_cast<double>(std::min(memory - total, max_content_size));
  const auto weight = [&](size_t i) { return static_cast<double>(greatest_needs[i] + base_weight); };
  double total_weight = 0;
  for (size_t i = 0; i < shares.size(); ++i) total_weight += weight(i);
  for (size_t i = 0; i < shares.size(); ++i)
    shares[i] += static_cast<uint64_t>(left_over * (weight(i) / total_weight));
  return shares;
}

}  // namespace refrain
