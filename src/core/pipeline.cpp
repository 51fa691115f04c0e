#include "core/pipeline.hpp"

#include <algorithm>

#include "core/chain.hpp"
#include "core/parallel.hpp"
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
  shares_ = share_memory(stages_, direction, guarded, size);
  for (const uint64_t share : shares_.safe) contexts_.push_back(guarded.with_memory(share));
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
  if (shares_.preferred.empty()) {
    run_stages(contexts_, in, out);
  } else if (RandomSource* const whole = in.replay(); whole != nullptr && whole->size() == in.size_hint()) {
    run_stages(rehearse(*whole), in, out);
  } else {
    Spool copy(0);
    copy_all(in, copy);
    Slice again(copy);
    run_stages(rehearse(copy), again, out);
  }
}

// What a stage needs depends on what the one before makes of the input, so only a run can tell.
std::vector<Context> Pipeline::rehearse(RandomSource& input) const {
  std::vector<Context> preferred = contexts_;
  for (size_t i = 0; i < preferred.size(); ++i) preferred[i].memory = shares_.preferred[i];
  try {
    Slice in(input);
    NullSink out;
    run_stages(preferred, in, out);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::memory_limit) throw;
    return contexts_;
  }
  return preferred;
}

void Pipeline::run_stages(std::span<const Context> contexts, Source& in, Sink& out) const {
  guard_->restart(0);
  std::vector<Filter> filters;
  filters.reserve(stages_.size());
  for (size_t i = 0; i < stages_.size(); ++i) {
    // Each stage has an arena of its own. In a shared one, a thread could take a task of its
    // neighbour that then waits for this very thread to read.
    filters.emplace_back([this, &stage = stages_[i], &context = contexts[i]](Source& from, Sink& to) {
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
  run_chain(filters, in, out, contexts.front().threads == 1);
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
