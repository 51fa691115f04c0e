#include "archive/writer.hpp"

#include "archive/content_hasher.hpp"
#include "container/member_writer.hpp"
#include "io/file.hpp"

namespace refrain {
namespace {

// In a larger archive, the two copies of a level's spec take less than 0.6%.
constexpr size_t spec_matters_up_to = 256 * KiB;

class HashedSource final : public ForwardingSource {
 public:
  HashedSource(Source& in, const Context& context)
      : ForwardingSource(in), hasher(container::HashKind::whole, context) {}

  size_t read(MutableBytes out) override { return hasher.read(in_, out); }

  ContentHasher hasher;
};

// The member's own hash serves for this, so that other inputs pay nothing.
void expect_unchanged(Source& in, uint64_t size, uint64_t hash) {
  if (!in.may_have_changed() || in.replay() == nullptr) return;
  Slice content(*in.replay(), 0, size);
  Hasher again;
  copy_all(content, again);
  if (again.digest64() != hash) throw_changed("the file");
}

}  // namespace

Writer::Writer(const Options& options, RandomSource* existing) : job_(options), reference_(job_) {
  if (existing == nullptr || existing->size() == 0) return;
  const Archive& archive = existing_.emplace(*existing, job_, Archive::Correction::after_listing);
  const std::optional<Extent> unfinished = archive.unfinished();
  start_ = unfinished && unfinished->end() == existing->size() ? unfinished->offset : existing->size();
  // The append that created the archive may be the one that did not finish.
  if (start_ == 0) return;
  // Decoding would stop at any damage, and never reach the addition.
  if (const std::optional<Error> error = archive.unlisted() ? archive.unlisted() : find_damage(archive))
    throw Error(*error);
}

std::span<const container::Member> Writer::earlier() const {
  return existing_ ? existing_->members() : std::span<const container::Member>();
}

void Writer::write(Source& in, Sink& out, bool same_spec) {
  const MemberRequest request = request_member(job_.options(), earlier(), start_, same_spec);
  WatchedSource watched_in(in, job_);
  WatchedSink watched_out(out, job_);
  PeekedSource input(watched_in, request.head_size());
  const Plan plan = plan_member(
      request, {.head = input.head(), .head_is_all = input.head_is_all(), .size = input.size_hint()},
      earlier(), job_.budget().left());
  const auto parity_memory = job_.budget().reserve(plan.parity_memory, "recovery data");
  if (!plan.rivals.empty()) {
    job_.finish(format_spec(write_smallest(request, plan, input, watched_out).spec, Versions::hidden));
    return;
  }
  write_attempt(request, plan.first, input, watched_out);
  job_.finish(format_spec(plan.first.spec, Versions::hidden));
  if (input.head_is_all() || !job_.options().warn) return;
  const uint64_t size = input.size_hint().value_or(large_input);
  if (const auto better = memory_worth_having(plan.wanted, plan.first.spec, size, watched_out.size())) {
    const uint64_t limit = Job::limit_for(*better + plan.parity_memory + plan.decoding_memory);
    job_.warn("the memory limit has probably made the archive much larger; with --memory " +
              std::to_string(divide_up(limit, MiB)) + "M nothing would have been cut");
  }
}

void Writer::write_attempt(const MemberRequest& request, const Attempt& attempt, Source& in, Sink& out) {
  const Context context = job_.context(in.size_hint());
  Pipeline pipeline(attempt.spec, Direction::encode, context, in.size_hint().value_or(0));
  container::Header header = attempt.omits_spec ? request.header : request.header_for(attempt.spec);
  if (!attempt.omits_reference) header.reference = reference_.offer_to(pipeline);
  for (const container::Member& member : earlier()) {
    if (header.reference && member.header.reference && member.header.reference != header.reference)
      throw Error(ErrorCode::reference,
                  "the archive already needs another reference file, and decoding takes only one; an "
                  "addition copies from the archive without --ref");
  }
  MemberContext place = existing_ ? existing_->context_of(earlier().size(), header) : MemberContext();
  if (in.replay() != nullptr) place.plain = std::make_shared<Slice>(*in.replay());
  pipeline.set_member(std::move(place));

  container::MemberWriter member(out, header, {.framed = pipeline.writes_frames()});
  HashedSource content(in, context);
  pipeline.run(content, member);
  expect_unchanged(in, content.hasher.size(), content.hasher.digest());
  member.finish(content.hasher.size(), content.hasher.digest());
}

const Attempt& Writer::write_smallest(const MemberRequest& request, const Plan& plan, PeekedSource& in,
                                      Sink& out) {
  const Bytes plain = in.head();
  if (in.may_have_changed()) expect_unchanged(in, plain.size(), hash64(plain));
  const Attempt* winner = nullptr;
  Buffer best;
  const auto attempt = [&](const Attempt& tried) {
    MemorySource from(plain);
    Buffer archive;
    write_attempt(request, tried, from, archive);
    if (winner != nullptr && best.size() <= archive.size()) return;
    best = std::move(archive);
    winner = &tried;
  };
  attempt(plan.first);
  if (best.size() <= spec_matters_up_to || best.size() > plain.size()) {
    for (const Attempt& rival : plan.rivals) {
      if (!rival.omits_reference || job_.options().reference == nullptr || best.size() > plain.size())
        attempt(rival);
    }
  }
  out.write(best.bytes());
  return *winner;
}

}  // namespace refrain
