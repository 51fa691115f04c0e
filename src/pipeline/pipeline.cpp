#include "pipeline/pipeline.hpp"

#include <algorithm>

#include "io/spool.hpp"
#include "io/streams.hpp"
#include "pipeline/memory_plan.hpp"
#include "pipeline/passage.hpp"
#include "pipeline/salvage.hpp"
#include "runtime/chain.hpp"
#include "runtime/parallel.hpp"
#include "runtime/work_meter.hpp"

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

// Keeps what one stage salvages for the next, which needs to read it in any order.
class SpooledRemains final : public SalvageSink {
 public:
  SpooledRemains(ExpansionGuard& guard, const Context& context) : guarded_(spool_, guard, context, false) {}

  void write(Bytes bytes) override {
    add_extent(remains_.intact, {.offset = spool_.size(), .size = bytes.size()});
    guarded_.write(bytes);
  }
  void lose(uint64_t count) override { write_zeros(guarded_, count); }
  RandomSource* replay() override { return &spool_; }
  Remains& remains() { return remains_; }

 private:
  Spool spool_{MiB};
  GuardedSink guarded_;
  Remains remains_{.bytes = &spool_};
};

class Concatenation final : public RandomSource {
 public:
  Concatenation(RandomSource& first, RandomSource& second) : first_(first), second_(second) {}

  [[nodiscard]] uint64_t size() const override { return first_.size() + second_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override {
    const size_t split = std::min(out.size(), saturating_subtract(first_.size(), offset));
    if (split > 0) first_.read_at(offset, out.first(split));
    if (split < out.size()) second_.read_at(offset + split - first_.size(), out.subspan(split));
  }

 private:
  RandomSource& first_;
  RandomSource& second_;
};

// Shows what it passes on to `observe`.
class TappedSink final : public Sink {
 public:
  TappedSink(Sink& out, std::function<void(Bytes)> observe) : out_(out), observe_(std::move(observe)) {}

  void write(Bytes bytes) override {
    out_.write(bytes);
    observe_(bytes);
  }

 private:
  Sink& out_;
  std::function<void(Bytes)> observe_;
};

// Of two filters in the order in which they run, keeps `passage` informed of what they write.
void tap(std::span<Filter> filters, Direction direction, Passage& passage) {
  const auto tap_output = [](Filter& filter, const std::function<void(Bytes)>& observe) {
    filter = [inner = filter, observe](Source& from, Sink& to) {
      TappedSink tapped(to, observe);
      inner(from, tapped);
    };
  };
  tap_output(filters[0], [&](Bytes frames) { passage.observe(frames); });
  if (direction == Direction::decode)
    tap_output(filters[1], [&](Bytes plain) { passage.add_available(plain.size()); });
}

}  // namespace

Pipeline::Pipeline(const Spec& resolved, Direction direction, const Context& context, uint64_t size)
    : direction_(direction),
      guard_(std::make_unique<ExpansionGuard>(context)),
      stages_(make_stages(resolved, direction, guard_.get())) {
  for (const uint64_t share : share_memory(stages_, direction, context.memory, size))
    contexts_.push_back(context.with_memory(share));
  // When decoding, only the blocks of the last stage can be set against the share of the archive that is
  // read.
  for (size_t i = 0; direction == Direction::decode && i + 1 < contexts_.size(); ++i)
    contexts_[i] = unmetered(contexts_[i]);
}

bool Pipeline::uses_reference() const {
  return std::ranges::any_of(stages_,
                             [](const PipelineStage& stage) { return stage.module().uses_reference(); });
}

void Pipeline::set_reference(RandomSource& reference) {
  has_reference_ = true;
  RandomSource* current = &reference;
  for (size_t i = 0; i < stages_.size(); ++i) {
    const Stage& stage = stages_[i].module();
    if (stage.uses_reference()) {
      contexts_[i].reference = current;
      return;
    }
    Slice in(*current);
    auto written = std::make_unique<Spool>(0);
    RandomSource& spool = *written;
    if (const auto& extend = stages_[i].can().extend_reference) {
      with_threads(contexts_[i], [&] { extend(*current, *written, contexts_[i]); });
      references_.push_back(std::move(written));
      current = references_.emplace_back(std::make_unique<Concatenation>(*current, spool)).get();
    } else if (stage.translate_reference(in, *written)) {
      current = references_.emplace_back(std::move(written)).get();
    }
  }
}

void Pipeline::set_surroundings(Surroundings surroundings, RandomSource* output, uint64_t output_offset) {
  const auto& set = stages_.back().can().set_surroundings;
  Lineage* const lineage = surroundings.lineage;
  // A member with a reference is no source for additions, whichever of its stages uses the reference.
  if (has_reference_) surroundings.lineage = nullptr;
  surroundings_ = surroundings;
  if (set) set(surroundings);
  copies_from_earlier_ = set && surroundings.reach > 0;
  if (lineage == nullptr) return;
  if (!copies_from_earlier_ && lineage->release_memory) lineage->release_memory();
  lineage->output = stages_.size() == 1 ? output : nullptr;
  lineage->output_offset = output_offset;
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
          GuardedSink guarded(to, *guard_, context, &stage == &stages_.front());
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
  RandomSource* const plain = direction_ == Direction::encode ? in.replay() : out.replay();
  const auto& set_surroundings = stages_.back().can().set_surroundings;
  std::optional<Passage> passage;
  if (stages_.size() == 2 && stages_.front().can().stores_blocks && set_surroundings) {
    Surroundings surroundings = surroundings_;
    if (plain != nullptr) {
      surroundings.passage = &passage.emplace(*plain, direction_ == Direction::encode ? max_content_size : 0);
      tap(filters, direction_, *passage);
    }
    set_surroundings(surroundings);
  }
  run_chain(filters, in, out, contexts_.front().threads);
}

bool Pipeline::salvage(const Remains& payload, SalvageSink& out, uint64_t max_size) const {
  if (payload.is_whole() && !copies_from_earlier_) {
    Slice in(*payload.bytes);
    run(in, out);
    return true;
  }
  guard_->restart(max_size);
  std::unique_ptr<SpooledRemains> previous;
  for (size_t i = stages_.size() - 1;; --i) {
    const Context& context = contexts_[i];
    const Phase phase(context, stages_[i].name());
    auto next = i > 0 ? std::make_unique<SpooledRemains>(*guard_, context) : nullptr;
    bool size_known = false;
    with_threads(context, [&] {
      size_known = stages_[i].salvage(previous ? previous->remains() : payload, next ? *next : out, context);
    });
    if (!next) return size_known;
    next->remains().size_known = size_known;
    previous = std::move(next);
  }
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
