#include "pipeline/pipeline.hpp"

#include <algorithm>

#include "io/adapters.hpp"
#include "io/spool.hpp"
#include "io/streams.hpp"
#include "pipeline/memory_plan.hpp"
#include "pipeline/salvage.hpp"
#include "pipeline/stored_frames.hpp"
#include "runtime/chain.hpp"
#include "runtime/parallel.hpp"
#include "runtime/work_part.hpp"

namespace refrain {
namespace {

// Owns readers of which each reads the one before.
class StackedReaders final : public RandomSource {
 public:
  StackedReaders(RandomSource& encoded, MemberContext last_stage, ExpansionGuard& guard)
      : member(std::move(last_stage)), top_(&encoded), guard_(guard) {}
  StackedReaders(const StackedReaders&) = delete;
  StackedReaders& operator=(const StackedReaders&) = delete;
  ~StackedReaders() override {
    while (!readers_.empty()) readers_.pop_back();
  }

  [[nodiscard]] RandomSource& top() const { return *top_; }
  void push(std::unique_ptr<RandomSource> reader) {
    top_ = readers_.emplace_back(std::move(reader)).get();
    if (!top_->is_thread_safe())
      top_ = readers_.emplace_back(std::make_unique<LockedSource>(*top_, locks_.emplace_back())).get();
    guard_.restart(size());
  }

  [[nodiscard]] uint64_t size() const override { return top_->size(); }
  void read_at(uint64_t offset, MutableBytes out) override { try_read_at(offset, out, unlimited); }
  bool try_read_at(uint64_t offset, MutableBytes out, uint64_t effort) override {
    // Any read may have to decode all that lies before it.
    guard_.restart(size());
    return top_->try_read_at(offset, out, effort);
  }

  const MemberContext member;

 private:
  RandomSource* top_;
  ExpansionGuard& guard_;
  std::deque<std::mutex> locks_;
  std::vector<std::unique_ptr<RandomSource>> readers_;
};

std::unique_ptr<RandomSource> concatenation(RandomSource& first, RandomSource& second) {
  return std::make_unique<FunctionFile>(first.size() + second.size(), [&](uint64_t offset, MutableBytes out) {
    const size_t split = std::min(out.size(), saturating_subtract(first.size(), offset));
    if (split > 0) first.read_at(offset, out.first(split));
    if (split < out.size()) second.read_at(offset + split - first.size(), out.subspan(split));
  });
}

// Of two filters in the order in which they run, keeps `stored` informed of what they write.
void tap(std::span<Filter> filters, Direction direction, StoredFrames& stored) {
  const auto tap_output = [](Filter& filter, const std::function<void(Bytes)>& observe) {
    filter = [inner = filter, observe](Source& from, Sink& to) {
      FunctionSink tapped([&](Bytes bytes) {
        to.write(bytes);
        observe(bytes);
      });
      inner(from, tapped);
    };
  };
  tap_output(filters[0], [&](Bytes frames) { stored.observe(frames); });
  if (direction == Direction::decode)
    tap_output(filters[1], [&](Bytes plain) { stored.add_available(plain.size()); });
}

}  // namespace

Pipeline::Pipeline(const Spec& resolved, Direction direction, const Context& context, uint64_t size)
    : direction_(direction),
      guard_(std::make_unique<ExpansionGuard>(context)),
      stages_(make_stages(resolved, direction, guard_.get())) {
  for (const uint64_t share : share_memory(stages_, direction, context.memory, size))
    contexts_.push_back(context.with_memory(share));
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
    bool is_extended = false;
    with_threads(contexts_[i],
                 [&] { is_extended = stage.extend_reference(*current, *written, contexts_[i]); });
    if (is_extended) {
      references_.push_back(std::move(written));
      current = references_.emplace_back(concatenation(*current, spool)).get();
    } else if (stage.translate_reference(in, *written)) {
      current = references_.emplace_back(std::move(written)).get();
    }
  }
}

void Pipeline::set_member(MemberContext member, CarriedStates* carried) {
  member_ = std::move(member);
  if (carried == nullptr) return;
  // A member with a reference is no source for additions, whichever of its stages uses the reference.
  if (!has_reference_ && stages_.back().stream().copies_from_members())
    member_.carried = &(*carried)[stages_.back().name()];
  for (auto& [name, state] : *carried) {
    if (state && &state != member_.carried) state->release_memory();
  }
}

Context Pipeline::context_of(size_t stage, const MemberContext& member) const {
  Context context = contexts_[stage];
  if (stage + 1 == stages_.size()) context.member = &member;
  return context;
}

// Behind other stages, it has other plain bytes than the pipeline.
MemberContext Pipeline::member_of_last_stage() const {
  MemberContext member = member_;
  if (stages_.size() > 1) member.plain = nullptr;
  return member;
}

void Pipeline::run(Source& in, Sink& out) const {
  guard_->restart(0);
  MemberContext member = member_of_last_stage();
  std::vector<Filter> filters;
  filters.reserve(stages_.size());
  for (const PipelineStage& stage : stages_) {
    filters.emplace_back([&, context = context_of(filters.size(), member)](Source& from, Sink& to) {
      const Phase phase(context, stage.name());
      if (direction_ == Direction::encode) {
        stage.stream().encode(from, to, context);
      } else {
        // Only the blocks of the last stage can be set against the share of the archive that is read.
        const WorkPart uncounted(context);
        GuardedSink guarded(to, *guard_, context, &stage == &stages_.front());
        stage.stream().decode(from, guarded, &stage == &stages_.back() ? context : uncounted.context());
      }
      uint8_t extra = 0;
      if (from.read({&extra, 1}) == 0) return;
      if (direction_ == Direction::decode)
        throw_corrupt("data follows the end of the " + stage.name() + " stream");
      throw Error(ErrorCode::misuse, "'" + stage.name() + "' did not read all of its input");
    });
  }
  if (direction_ == Direction::decode) std::ranges::reverse(filters);
  const BlockCompressor* const first = stages_.front().module().as_blocks();
  if (stages_.size() == 2 && member_.plain && first != nullptr && first->stores_blocks()) {
    const auto stored =
        std::make_shared<StoredFrames>(member_.plain, direction_ == Direction::encode ? max_content_size : 0);
    tap(filters, direction_, *stored);
    member.plain = stored;
    member.plain_holds = [stored](Extent range) { return stored->holds(range.offset, range.size); };
  }
  with_threads(contexts_.front(), [&] { run_chain(filters, in, out); });
}

bool Pipeline::salvage(const DamagedStream& payload, SalvageSink& out, uint64_t max_size) const {
  if (payload.is_whole() && member_.reach == 0) {
    Slice in(*payload.bytes);
    run(in, out);
    return true;
  }
  guard_->restart(max_size);
  const MemberContext member = member_of_last_stage();
  std::unique_ptr<SpooledStream> previous;
  for (size_t i = stages_.size() - 1;; --i) {
    const Context context = context_of(i, member);
    const Phase phase(context, stages_[i].name());
    auto next = i > 0 ? std::make_unique<SpooledStream>(*guard_, context) : nullptr;
    bool size_known = false;
    with_threads(context, [&] {
      const DamagedStream& from = previous ? previous->remains() : payload;
      SalvageSink& to = next ? *next : out;
      const std::optional<bool> own = stages_[i].stream().salvage(from, to, context);
      size_known = own ? *own : salvage_start(stages_[i].stream(), from, to, context);
    });
    if (!next) return size_known;
    next->remains().size_known = size_known;
    previous = std::move(next);
  }
}

std::unique_ptr<RandomSource> Pipeline::open(RandomSource& encoded, BlockCache& cache) const {
  auto stack = std::make_unique<StackedReaders>(encoded, member_of_last_stage(), *guard_);
  for (size_t i = stages_.size(); i-- > 0;) {
    Context context = context_of(i, stack->member);
    context.cache = &cache;
    auto reader = stages_[i].stream().open(stack->top(), context);
    if (!reader) return nullptr;
    stack->push(std::move(reader));
  }
  return stack;
}

}  // namespace refrain
