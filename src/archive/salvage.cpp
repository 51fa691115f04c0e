#include "archive/salvage.hpp"

#include "archive/archived_spec.hpp"
#include "archive/content_sink.hpp"
#include "archive/decode.hpp"
#include "pipeline/salvage.hpp"

namespace refrain {
namespace {

// Writes zeros for what is lost, and reports each stretch of them once.
class ZeroFillingSink final : public ContentSalvageSink {
 public:
  ZeroFillingSink(WatchedSink& out, Job& job, const LostRange& report)
      : out_(out), job_(job), report_(report) {}

  void write(Bytes bytes) override {
    if (!bytes.empty()) flush();
    out_.write(bytes);
  }
  RandomSource* replay() override { return out_.replay(); }
  void lose(uint64_t count) override {
    lost_ += count;
    write_zeros(out_, count);
  }
  void lose_unknown() override {
    flush();
    job_.warn("an unknown number of bytes may be missing at content offset " + std::to_string(out_.size()));
  }
  void flush() {
    if (lost_ > 0 && report_) report_(out_.size() - lost_, lost_);
    lost_ = 0;
  }

 private:
  WatchedSink& out_;
  Job& job_;
  const LostRange& report_;
  uint64_t lost_ = 0;
};

// Judges whether an addition still follows the members that it copies from.
class Sources {
 public:
  explicit Sources(bool mixed) : mixed_(mixed) {}

  [[nodiscard]] bool precede(const container::FoundMember& member) const {
    if (!member.header || !member.header->addition) return true;
    const container::Addition& addition = *member.header->addition;
    if (addition.members > usable_) return false;
    if (addition.members <= with_end_) return identities_.accepts(*member.header);
    // Archives that begin alike share their ids, so those prove nothing once two are known to be mixed.
    return !mixed_ && identities_.accepts_ids(addition);
  }

  void add(const container::FoundMember& member) {
    usable_ = member.header && member.identity != 0 ? usable_ + 1 : 0;
    with_end_ = member.end ? with_end_ + 1 : 0;
    identities_.add(member.identity, member.end ? member.end->content_size : 0);
  }

 private:
  bool mixed_;
  container::Lineage identities_;
  // How many of the latest members have a header and some identity, and how many have their end.
  size_t usable_ = 0;
  size_t with_end_ = 0;
};

// Passes on the content of one member, and keeps it to the size in the end record.
class MemberSink final : public SalvageSink {
 public:
  MemberSink(SalvageSink& out, uint64_t offset, const container::FoundMember& member)
      : out_(out),
        content_(out, offset, member.header.value_or(container::Header()).hash_kind, {}),
        end_(member.end),
        limit_(end_ ? end_->content_size : max_content_size - offset) {}

  void write(Bytes bytes) override {
    count(bytes.size());
    content_.write(bytes);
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
  uint64_t size_ = 0;
  bool whole_ = true;
};

// Returns whether the pipeline knows that it reached the end of the content.
bool salvage_member(const Archive& archive, const container::FoundMember& member, MemberContext place,
                    ReferenceFile& reference, CarriedStates& carried, MemberSink& out) {
  if (!member.header) return false;
  container::FoundPayload payload(archive.damaged_file(), member);
  place.reach = reach_of(*member.header);
  place.plain = out.written();
  Job& job = archive.job();
  return member_pipeline(*member.header, std::move(place), reference, job.context(payload.size()), &carried)
      .salvage(payload.remains(), out, std::min(out.limit(), job.options().max_output.value_or(unlimited)));
}

}  // namespace

void salvage_members(const Archive& archive, ReferenceFile& reference, ContentSalvageSink& out) {
  const container::Survey& survey = archive.survey();
  // Where the content of each member starts.
  std::vector<uint64_t> starts;
  uint64_t position = 0;
  bool size_known = true;
  CarriedStates carried;
  Sources sources(survey.mixed);
  for (const container::FoundMember& member : survey.members) {
    // An addition says how much content comes before it.
    const auto addition = member.header ? member.header->addition : std::nullopt;
    if (addition && addition->members > 0) {
      const uint64_t first =
          addition->members < starts.size() ? starts[starts.size() - addition->members] : 0;
      const uint64_t missing = saturating_subtract(first + addition->content_size, position);
      if (missing > 0) out.lose(missing);
      position += missing;
    } else if (!size_known || member.follows_gap) {
      out.lose_unknown();
    }
    if (position > max_content_size) throw_corrupt("the content has an impossible size");
    starts.push_back(position);
    MemberSink content(out, position, member);
    const MemberContext place{.number = starts.size() - 1, .follows_its_sources = sources.precede(member)};
    sources.add(member);
    size_known = salvage_member(archive, member, place, reference, carried, content) || member.end;
    content.finish();
    position += content.size();
  }
  if (!size_known || survey.ends_in_gap) out.lose_unknown();
}

bool salvage_archive(const Archive& archive, Sink& out, const LostRange& lost) {
  Job& job = archive.job();
  const std::optional<Error> damage = find_damage(archive);
  if (!damage) {
    Slice in(archive.file());
    decode_archive(in, &archive, out, job);
    return true;
  }
  if (archive.survey().members.empty()) throw Error(*damage);
  job.warn(damage->what());
  if (archive.survey().mixed) job.warn("left out records that belong to another archive");
  WatchedSink watched(out, job, job.options().max_output);
  ZeroFillingSink content(watched, job, lost);
  ReferenceFile reference(job);
  salvage_members(archive, reference, content);
  content.flush();
  job.finish("");
  return false;
}

}  // namespace refrain
