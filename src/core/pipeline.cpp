#include "core/pipeline.hpp"

#include <algorithm>

#include "core/chain.hpp"
#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "io/streams.hpp"

namespace refrain {
namespace {

// Owns readers of which each reads the one before.
class StackedReaders final : public RandomSource {
 public:
  explicit StackedReaders(ExpansionGuard& guard) : guard_(guard) {}
  StackedReaders(const StackedReaders&) = delete;
  StackedReaders& operator=(const StackedReaders&) = delete;
  ~StackedReaders() override {
    while (!readers.empty()) readers.pop_back();
  }

  [[nodiscard]] uint64_t size() const override { return readers.back()->size(); }
  void read_at(uint64_t offset, MutableBytes out) override {
    // Any read may have to decode all that lies before it.
    guard_.restart(size());
    readers.back()->read_at(offset, out);
  }

  std::vector<std::unique_ptr<RandomSource>> readers;

 private:
  ExpansionGuard& guard_;
};

}  // namespace

Pipeline::Pipeline(const Spec& resolved, Direction direction, const Context& context, uint64_t size)
    : direction_(direction),
      guard_(std::make_unique<ExpansionGuard>(context)),
      stages_(make_stages(resolved, direction)) {
  Context guarded = context;
  if (direction == Direction::decode) guarded.monitor = guard_.get();
  share_memory(guarded, size);
}

// Each stage gets the least that it needs, and a part of the rest. The parts follow what the stages
// would need for a large input, since the size is often unknown.
void Pipeline::share_memory(const Context& context, uint64_t size) {
  std::vector<uint64_t> least;
  std::vector<double> weights;
  uint64_t total = (stages_.size() - 1) * chain_link_memory;
  double total_weight = 0;
  for (const PipelineStage& stage : stages_) {
    least.push_back(std::min(stage.stream().memory(direction_, size), max_content_size / 2));
    weights.push_back(
        static_cast<double>(stage.stream().memory(direction_, size > 0 ? size : GiB) + (16 * MiB)));
    total += least.back();
    total_weight += weights.back();
  }
  const PipelineStage& largest =
      stages_[static_cast<size_t>(std::ranges::max_element(least) - least.begin())];
  if (direction_ == Direction::encode) {
    require_memory(context, total,
                   stages_.size() == 1 ? largest.name() : "the pipeline with " + largest.name(),
                   largest.module().ways_to_save_memory());
  } else {
    require_memory(context, total, "decoding " + largest.name());
  }
  const auto spare = static_cast<double>(std::min(context.memory - total, max_content_size));
  for (size_t i = 0; i < stages_.size(); ++i) {
    contexts_.push_back(
        context.with_memory(least[i] + static_cast<uint64_t>(spare * (weights[i] / total_weight))));
  }
}

bool Pipeline::uses_reference() const {
  return std::ranges::any_of(stages_,
                             [](const PipelineStage& stage) { return stage.module().uses_reference(); });
}

void Pipeline::set_reference(RandomSource& reference) {
  RandomSource* current = &reference;
  for (size_t i = 0; i < stages_.size(); ++i) {
    const Stage& stage = stages_[i].module();
    if (stage.uses_reference()) {
      contexts_[i].reference = current;
      return;
    }
    Slice in(*current);
    auto translated = std::make_unique<Spool>(0);
    if (stage.translate_reference(in, *translated)) {
      translated_reference_ = std::move(translated);
      current = translated_reference_.get();
    }
  }
}

void Pipeline::run(Source& in, Sink& out) const {
  guard_->restart(0);
  std::vector<Filter> filters;
  filters.reserve(stages_.size());
  for (size_t i = 0; i < stages_.size(); ++i) {
    // Each stage has an arena of its own. In a shared one, a thread could take a task of its
    // neighbour that then waits for this very thread to read.
    filters.emplace_back([this, &stage = stages_[i], &context = contexts_[i]](Source& from, Sink& to) {
      const Phase phase(context, stage.name());
      with_threads(context, [&] {
        if (direction_ == Direction::encode) {
          stage.stream().encode(from, to, context);
        } else {
          GuardedSink guarded(to, *guard_, &stage == &stages_.front());
          stage.stream().decode(from, guarded, context);
        }
      });
      uint8_t extra = 0;
      if (from.read({&extra, 1}) == 0) return;
      if (direction_ == Direction::decode)
        throw_corrupt("data follows the end of the " + stage.name() + " stream");
      throw Error(ErrorCode::misuse, "'" + stage.name() + "' did not read all of its input");
    });
  }
  if (direction_ == Direction::decode) std::ranges::reverse(filters);
  run_chain(filters, in, out, contexts_.front().threads == 1);
}

std::unique_ptr<RandomSource> Pipeline::open(RandomSource& encoded) const {
  auto stack = std::make_unique<StackedReaders>(*guard_);
  for (size_t i = stages_.size(); i-- > 0;) {
    auto reader =
        stages_[i].stream().open(stack->readers.empty() ? encoded : *stack->readers.back(), contexts_[i]);
    if (!reader) return nullptr;
    guard_->restart(reader->size());
    stack->readers.push_back(std::move(reader));
  }
  return stack;
}

}  // namespace refrain
