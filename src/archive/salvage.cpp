#include "archive/salvage.hpp"

#include "archive/archived_spec.hpp"
#include "archive/content_sink.hpp"
#include "archive/decode.hpp"
#include "container/placement.hpp"
#include "pipeline/salvage.hpp"

namespace refrain {
namespace {

// Reports each stretch of lost content once, and may write zeros for it.
class ReportingSink final : public ContentSalvageSink {
 public:
  ReportingSink(WatchedSink& out, bool fills, Job& job, const LostRange& report)
      : out_(out), fills_(fills), job_(job), report_(report) {}

  void write(Bytes bytes) override {
    if (!bytes.empty()) flush();
    out_.write(bytes);
    position_ += bytes.size();
  }
  RandomSource* replay() override { return out_.replay(); }
  void lose(uint64_t count) override {
    lost_ += count;
    position_ += count;
    if (fills_) write_zeros(out_, count);
  }
  void lose_unknown() override {
    if (std::exchange(last_unknown_, position_) == position_) return;
    flush();
    if (report_) report_(position_, 0);
    job_.warn("an unknown number of bytes may be missing at content offset " + std::to_string(position_));
  }
  void set_in_place(bool is_proved) override {
    if (std::exchange(is_in_place_, is_proved) == is_proved) return;
    job_.warn("from offset " + std::to_string(position_) + " on, the content " +
              (is_proved ? "is in its place again" : "may be shifted"));
  }
  void flush() {
    if (lost_ > 0 && report_) report_(position_ - lost_, lost_);
    lost_ = 0;
  }

 private:
  WatchedSink& out_;
  bool fills_;
  Job& job_;
  const LostRange& report_;
  uint64_t position_ = 0;
  uint64_t lost_ = 0;
  std::optional<uint64_t> last_unknown_;
  bool is_in_place_ = true;
};

// Passes on the content of one member, and keeps it to the size in the end record.
class MemberSink final : public SalvageSink {
 public:
  MemberSink(SalvageSink& out, uint64_t offset, const container::FoundMember& member)
      : out_(out),
        content_(out, offset, member.header.value_or(container::Header()).hash_kind, {}),
        end_(member.end),
        limit_(end_ ? end_->content_size : max_content_size - offset),
        needs_check_(end_ && member.sources == container::Sources::presumed) {}

  void write(Bytes bytes) override {
    count(bytes.size());
    try {
      content_.write(bytes);
    } catch (const RangeSink::Complete&) {
      if (!needs_check_ || !whole_) throw;
      is_complete_ = true;
    }
  }
  RandomSource* replay() override { return content_.replay(); }
  [[nodiscard]] std::shared_ptr<RandomSource> written() const { return content_.written(); }
  void lose(uint64_t size) override {
    count(size);
    whole_ = whole_ && size == 0;
    if (size > 0) out_.lose(size);
  }

  void finish() {
    if (end_) lose(limit_ - size_);
    if (end_ && whole_) content_.check(*end_);
    if (is_complete_) throw RangeSink::Complete();
  }
  [[nodiscard]] uint64_t size() const { return size_; }
  [[nodiscard]] uint64_t limit() const { return limit_; }

 private:
  void count(uint64_t size) {
    if (size > limit_ - size_) throw_corrupt("the content is longer than recorded");
    size_ += size;
  }

  SalvageSink& out_;
  ContentSink content_;
  std::optional<container::End> end_;
  uint64_t limit_;
  // Its checksum is what proves its sources, so it is decoded to its end even if only a range is wanted.
  bool needs_check_;
  bool is_complete_ = false;
  uint64_t size_ = 0;
  bool whole_ = true;
};

// Returns whether the pipeline knows that it reached the end of the content.
bool salvage_member(const Archive& archive, const container::FoundMember& member, MemberContext place,
                    ReferenceFile& reference, CarriedStates& carried, MemberSink& out) {
  if (!member.header) return false;
  container::FoundPayload payload(archive.damaged_file(), member);
  place.reach = reach_of(*member.header);
  if (place.reach > 0) {
    place.follows_its_sources = member.sources == container::Sources::verified;
    place.follows_some_sources = member.sources != container::Sources::unknown;
    if (place.follows_some_sources && member.origin) place.reach = place.number - member.origin->member;
  }
  place.plain = out.written();
  Job& job = archive.job();
  return member_pipeline(*member.header, std::move(place), reference, job.context(payload.size()), &carried)
      .salvage(payload.remains(), out, std::min(out.limit(), job.options().max_output.value_or(unlimited)));
}

}  // namespace

std::vector<std::optional<uint64_t>> proved_offsets(const container::Survey& survey) {
  std::vector<std::optional<uint64_t>> proved;
  container::ContentOffsets offsets;
  for (const container::FoundMember& member : survey.members) {
    const container::ContentOffsets::Start start = offsets.begin(member);
    proved.push_back(start.is_proved ? std::optional(start.offset) : std::nullopt);
    offsets.end(member.end ? member.end->content_size : 0, member.end.has_value());
  }
  return proved;
}

void salvage_members(const Archive& archive, ReferenceFile& reference, ContentSalvageSink& out) {
  const container::Survey& survey = archive.survey();
  container::ContentOffsets offsets;
  CarriedStates carried;
  MemberContext place;
  for (const container::FoundMember& member : survey.members) {
    const uint64_t position = offsets.position();
    const container::ContentOffsets::Start start = offsets.begin(member);
    if (start.follows_unknown) out.lose_unknown();
    if (start.offset > position) out.lose(start.offset - position);
    out.set_in_place(start.is_proved);
    if (member.follows_gap) place.last_gap = place.number;
    MemberSink content(out, start.offset, member);
    const bool is_whole_size =
        salvage_member(archive, member, place, reference, carried, content) || member.end;
    content.finish();
    offsets.end(content.size(), is_whole_size);
    ++place.number;
    // No stage has learnt of this member.
    if (!member.header) place.last_gap = place.number;
  }
  if (!offsets.knows_size() || survey.ends_in_gap) out.lose_unknown();
}

Condition salvage_archive(const Archive& archive, Sink* out, const LostRange& lost) {
  Job& job = archive.job();
  NullSink nowhere;
  Sink& target = out != nullptr ? *out : nowhere;
  std::optional<Error> damage = find_damage(archive);
  if (!damage) damage = archive.incomplete();
  if (!damage) {
    Slice in(archive.file());
    decode_archive(in, &archive, target, job);
    return archive.file().is_corrected() ? Condition::correctable : Condition::sound;
  }
  if (archive.survey().members.empty()) throw Error(*damage);
  job.warn(damage->what());
  if (archive.survey().mixed) job.warn("left out records that belong to another archive");
  WatchedSink watched(target, job, job.options().max_output);
  ReportingSink content(watched, out != nullptr, job, lost);
  ReferenceFile reference(job);
  salvage_members(archive, reference, content);
  content.flush();
  job.finish("");
  return Condition::past_repair;
}

}  // namespace refrain
