#include <cmath>
#include <set>

#include "api/addition.hpp"
#include "api/archived_spec.hpp"
#include "api/content_hasher.hpp"
#include "api/reference.hpp"
#include "api/remainder.hpp"
#include "api/stored_members.hpp"
#include "container/member_writer.hpp"
#include "io/file.hpp"
#include "io/streams.hpp"
#include "pipeline/instantiate.hpp"
#include "pipeline/memory_plan.hpp"
#include "pipeline/registry.hpp"
#include "runtime/resources.hpp"

namespace refrain {
namespace {

// How much a selector sees.
constexpr size_t head_size = 4 * MiB;
// In a larger archive, the two copies of a level's spec take less than 0.6%.
constexpr size_t spec_matters_up_to = 256 * KiB;
// What the zstd command does, in a form that the implied spec decodes. It bounds the cost against zstd.
constexpr std::string_view like_zstd = "longrange(zstd(3),sample=4096,min_copy=65536)";

// A level adds at most 0.05% to noise. The records take 0.027%, so from this size on the rest covers the two
// copies of the spec. Only smaller inputs need the attempts of write_small().
size_t small_input_limit(const Spec& spec) {
  return std::max(head_size, 9000 * format_spec(spec, Versions::shown).size());
}

class HashedSource final : public Source {
 public:
  HashedSource(Source& in, const Context& context) : in_(in), hasher_(container::HashKind::whole, context) {}

  size_t read(MutableBytes out) override { return hasher_.read(in_, out); }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return in_.size_hint(); }
  RandomSource* replay() override { return in_.replay(); }

  // A file that grew is accepted only if the part that was read is still the same. The member's own hash
  // serves for that, so other files pay nothing.
  void finish(container::MemberWriter& member, FileSource* file) const {
    if (file != nullptr && file->has_grown()) file->expect_hash(hasher_.digest());
    member.finish(hasher_.size(), hasher_.digest());
  }

 private:
  Source& in_;
  ContentHasher hasher_;
};

// What an addition needs to decode the members that it copies from.
uint64_t decoding_memory(std::span<const container::Member> members) {
  std::set<std::string_view> specs;
  uint64_t largest = 0;
  for (const container::Member& member : members) {
    if (member.header.reference || !specs.insert(member.header.spec).second) continue;
    const Term last = parse_archived(archived_spec_text(member.header)).back();
    // Only a stage that is built in can be copied from, and a plugin need not be loaded.
    if (Registry::instance().find(Kind::compressor, last.name) == nullptr) continue;
    const PipelineStage stage(resolve_archived(format_spec({last}, Versions::shown)).front(),
                              Direction::decode);
    if (stage.can().set_surroundings)
      largest = std::max(largest, stage.stream().memory(Direction::decode, GiB));
  }
  return largest;
}

// What the header of a member leaves out.
struct Omitted {
  // Only a spec that the implied one decodes can be.
  bool spec = false;
  bool reference = false;
};

// What all attempts at one member share.
struct Compression {
  Job& job;
  ReferenceFile reference;
  // Without the spec and the reference.
  container::Header header;
  std::span<const container::Member> earlier;
  Correction existing;
  // The input, if it is a file.
  FileSource* file;

  void write(const Spec& spec, Source& in, Sink& out, Omitted omitted = {}) {
    Context context = job.context_for(in.size_hint());
    context.memory -= parity_memory();
    Pipeline pipeline(spec, Direction::encode, context, in.size_hint().value_or(0));
    header.spec = omitted.spec ? "" : format_spec(spec, Versions::shown);
    header.reference = omitted.reference ? std::nullopt : reference.offer_to(pipeline);
    for (const container::Member& member : earlier) {
      if (header.reference && member.header.reference && member.header.reference != header.reference)
        throw Error(ErrorCode::reference,
                    "the archive already needs another reference file, and decoding takes only one; an "
                    "addition copies from the archive without --ref");
    }
    pipeline.set_surroundings(
        surroundings_among(earlier, existing, earlier.size(), header, context.memory / 4));
    container::MemberWriter member(out, header, {.framed = pipeline.writes_frames()});
    HashedSource content(in, context);
    pipeline.run(content, member);
    content.finish(member, file);
  }

  [[nodiscard]] uint64_t parity_memory() const {
    const uint64_t memory = header.recovery != 0 ? container::ParityWriter::memory(header.recovery) : 0;
    require_memory(job.context(), memory, "recovery data");
    return memory;
  }

  // What the stages are planned for.
  [[nodiscard]] uint64_t budget() const {
    return saturating_subtract(job.context().memory - parity_memory(), decoding_memory(earlier));
  }

  [[nodiscard]] Spec fitted(Spec spec, ChosenBy chosen_by, std::optional<uint64_t> size) const {
    return fit_to_memory(std::move(spec), chosen_by, budget(), size);
  }

  // A level promises little overhead, and on a small input its spec alone may be too much. The implied
  // spec takes no room, so that is tried too. Returns the spec that was used.
  Spec write_small(Spec spec, Bytes plain, Sink& out) {
    Buffer best;
    const auto attempt = [&](Spec tried, Omitted omitted) {
      if (omitted.spec) tried = fitted(std::move(tried), ChosenBy::level, plain.size());
      MemorySource in(plain);
      Buffer archive;
      write(tried, in, archive, omitted);
      if (!best.empty() && best.size() <= archive.size()) return;
      best = std::move(archive);
      spec = std::move(tried);
    };
    attempt(spec, {});
    if (best.size() <= spec_matters_up_to || best.size() > plain.size()) {
      attempt(resolve(implied_spec), {.spec = true});
      if (job.options().reference == nullptr || best.size() > plain.size())
        attempt(resolve(like_zstd), {.spec = true, .reference = true});
    }
    out.write(best.bytes());
    return spec;
  }
};

// A level stays a level when the stage inflate is put before it or taken away.
bool asks_for_level(const Options& options) {
  if (options.spec.empty()) return true;
  if (options.level < min_level || options.level > max_level) return false;
  const auto text = [](const Spec& spec) { return format_spec(spec, Versions::shown); };
  const auto after_inflate = [&](Spec spec) {
    if (spec.front().name == "inflate") spec.erase(spec.begin());
    return text(spec);
  };
  const Spec given = parse_spec(options.spec);
  const Spec level = parse_spec(level_spec(options.level));
  return text(given) != text(level) && after_inflate(given) == after_inflate(level);
}

// The spec's selector, if it is one.
std::optional<DeclaredStage> selector_of(const Spec& spec) {
  if (spec.size() != 1) return std::nullopt;
  DeclaredStage stage = instantiate_stage(spec.front(), Direction::encode);
  return stage.capabilities.choose ? std::optional(std::move(stage)) : std::nullopt;
}

// Making the modules finds the arguments that do not go together. A selector's arguments are the
// pipelines that it may become.
void check_combinations(const Spec& resolved) {
  if (!selector_of(resolved)) {
    make_stages(resolved, Direction::encode);
    return;
  }
  for (const SpecArgument& argument : resolved.front().arguments) check_combinations(argument.value);
}

unsigned recovery_field(double share) {
  const double thousandths = std::round(share * 1000);
  const bool in_range =
      thousandths >= container::Header::min_recovery && thousandths <= container::Header::max_recovery;
  if (share != 0 && !in_range) {
    throw Error(ErrorCode::misuse, "the share of recovery data must be from 1% to 100%");
  }
  return static_cast<unsigned>(thousandths);
}

// The spec of the latest member that chose one. An implied spec says only that the input was small.
std::optional<Spec> inherited_spec(const Existing& existing) {
  const auto latest =
      std::find_if(existing.members.rbegin(), existing.members.rend(),
                   [](const container::Member& member) { return !member.header.spec.empty(); });
  if (latest == existing.members.rend()) return std::nullopt;
  try {
    return resolve(latest->header.spec, Kind::compressor, max_resolved_spec_size);
  } catch (const Error& error) {
    throw Error(
        ErrorCode::unsupported,
        std::string("the archive's spec cannot be used again, so give a level or a spec: ") + error.what());
  }
}

container::Header addition_header(const Existing& existing, const AppendOptions& how) {
  container::Header header{.spec = "", .recovery = recovery_field(how.recovery.value_or(0))};
  if (existing.members.empty()) return header;
  if (!how.recovery) header.recovery = existing.members.back().header.recovery;
  container::Lineage lineage;
  for (const container::Member& member : existing.members)
    lineage.add(member.identity, member.end.content_size);
  header.addition = lineage.addition();
  if (header.addition->content_size > max_content_size) throw_corrupt("the content has an impossible size");
  return header;
}

}  // namespace

Existing list_existing(RandomSource& archive) {
  Existing existing{.archive = &archive, .size = archive.size()};
  if (existing.size == 0) return existing;
  try {
    existing.members = container::find_members(archive, default_memory() / 4, [&](Extent unfinished) {
      if (unfinished.end() == archive.size()) existing.size = unfinished.offset;
    });
  } catch (const Error&) {
    // The append that created the archive may be the one that did not finish.
    if (existing.size > 0) throw;
  }
  return existing;
}

void write_addition(const Existing& existing, Source& in, Sink& out, const Options& options,
                    const AppendOptions& how, const Warn& warn) {
  const std::optional<Spec> inherited = how.same_spec ? inherited_spec(existing) : std::nullopt;
  const bool by_level = !inherited && asks_for_level(options);
  Spec spec =
      inherited ? *inherited : resolve(options.spec.empty() ? level_spec(options.level) : options.spec);
  Job job(options);
  Compression compression{.job = job,
                          .reference = ReferenceFile(job),
                          .header = addition_header(existing, how),
                          .earlier = existing.members,
                          .existing = Correction(existing.archive, job, warn),
                          .file = dynamic_cast<FileSource*>(in.replay())};
  RemainingSource remaining_in(in);
  WatchedSource watched_in(remaining_in, job);
  WatchedSink watched_out(out, job);
  const size_t peeked = inherited || selector_of(spec) ? head_size : 0;
  PeekedSource input(watched_in, by_level ? small_input_limit(spec) : peeked);
  while (const auto selector = selector_of(spec)) {
    spec = resolve(selector->capabilities.choose(input.head()), Kind::compressor, max_resolved_spec_size);
  }
  const ChosenBy chosen_by = by_level || inherited ? ChosenBy::level : ChosenBy::user;
  Spec planned = compression.fitted(spec, chosen_by, input.size_hint());
  // A level can do without the stages before its last one.
  if (options.spec.empty() && !inherited &&
      !fits_memory(planned, compression.budget(), input.size_hint().value_or(GiB)))
    planned = compression.fitted({spec.back()}, chosen_by, input.size_hint());
  const Spec wanted = std::exchange(spec, std::move(planned));
  // No model saves as much on so few bytes as the two copies of its spec cost.
  const bool is_tiny_addition = (by_level || inherited) && input.head().size() <= 4 * KiB &&
                                spec.back().name == resolve(implied_spec).front().name;
  // Each attempt at an addition would decode the archive again.
  if (by_level && input.head_is_all() && existing.members.empty()) {
    spec = compression.write_small(std::move(spec), input.head(), watched_out);
  } else if (is_tiny_addition) {
    spec = compression.fitted(resolve(implied_spec), ChosenBy::level, input.size_hint());
    compression.write(spec, input, watched_out, {.spec = true});
  } else {
    compression.write(spec, input, watched_out);
  }
  job.finish(format_spec(spec, Versions::hidden));
  if (!warn || existing.archive != nullptr || input.head_is_all()) return;
  if (const auto better =
          memory_worth_having(wanted, spec, input.size_hint().value_or(GiB), watched_out.size())) {
    warn("the memory limit has probably made the archive much larger; with --memory " +
         std::to_string(divide_up(*better, MiB)) + "M nothing would have been cut");
  }
}

void append(RandomSource& archive, Source& in, Sink& out, const Options& options, const AppendOptions& how) {
  guard_allocation([&] { write_addition(list_existing(archive), in, out, options, how); });
}

void compress(Source& in, Sink& out, const Options& options, double recovery, const Warn& warn) {
  guard_allocation([&] { write_addition({}, in, out, options, {.recovery = recovery}, warn); });
}

void compress(Source& in, Sink& out, const Options& options, double recovery) {
  compress(in, out, options, recovery, {});
}

void compress(Source& in, Sink& out, const Options& options) { compress(in, out, options, 0); }

std::vector<uint8_t> compress(Bytes plain, const Options& options) {
  std::vector<uint8_t> archive;
  MemorySource in(plain);
  VectorSink out(archive);
  compress(in, out, options);
  return archive;
}

std::string resolve_spec(std::string_view spec) {
  const Spec resolved = resolve(spec);
  check_combinations(resolved);
  return format_spec(resolved, Versions::hidden);
}

}  // namespace refrain
