#include "cluster/decompress.hpp"

#include "api/archived_spec.hpp"
#include "cluster/member_decoder.hpp"
#include "container/member_index.hpp"
#include "io/streams.hpp"
#include "runtime/job.hpp"

namespace refrain::cluster {
namespace {

[[noreturn]] void throw_not_shared(const std::string& reason) { throw Error(ErrorCode::unsupported, reason); }

std::vector<container::Member> shareable_members(RandomSource& archive, const Context& context) {
  std::vector<container::Member> members = container::find_members(
      archive, context.memory / 16,
      [](Extent /*unfinished*/) { throw_not_shared("it has an unfinished addition"); });
  for (const container::Member& member : members) {
    if (member.header.reference)
      throw Error(ErrorCode::reference,
                  "the archive needs a reference file, and --ref is not supported; use refrain");
    if (member.header.addition) throw_not_shared("it has an addition");
    const Spec spec = archived_spec(member.header);
    if (spec.size() > 1 || spec.front().name != "longrange") {
      throw_not_shared("it has the stage '" +
                       (spec.front().name != "longrange" ? spec.front() : spec[1]).name + "'");
    }
  }
  return members;
}

void decode_together(RandomSource& archive, SharedFile& out, Team& team, const Options& options) {
  const Job job(options);
  // Listing a damaged archive reads all of it, which one rank is enough for.
  if (team.leads()) shareable_members(archive, job.context());
  team.wait_for_all();
  uint64_t offset = 0;
  for (const container::Member& member : shareable_members(archive, job.context())) {
    if (member.end.content_size > max_content_size - offset)
      throw_corrupt("the content has an impossible size");
    decode_member(archive, member, out, offset, team, job.context());
    offset += member.end.content_size;
  }
}

// The ordinary decoder is quicker if it can read both files again.
class WholeFile final : public Source, public Sink {
 public:
  explicit WholeFile(SharedFile& file) : file_(file), in_(file), out_(file, 0) {}

  size_t read(MutableBytes out) override { return in_.read(out); }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return in_.size(); }
  void write(Bytes bytes) override { out_.write(bytes); }
  RandomSource* replay() override { return &file_; }

 private:
  SharedFile& file_;
  Slice in_;
  SinkAt out_;
};

void decode_alone(SharedFile& archive, SharedFile& out, const Options& options, const Warn& warn) {
  out.clear();
  WholeFile from(archive);
  WholeFile to(out);
  refrain::decompress(from, to, options, warn);
}

}  // namespace

void decompress(SharedFile& archive, SharedFile& out, Team& team, const Options& options, const Warn& warn) {
  try {
    team.run([&] { decode_together(archive, out, team, options); });
  } catch (const TeamError& error) {
    const ErrorCode code = error.code();
    if (code != ErrorCode::unsupported && code != ErrorCode::corrupt && code != ErrorCode::memory_limit)
      throw;
    // No write of the failed attempt may arrive later.
    out.publish(team);
    if (team.leads()) {
      warn(std::string("decoding on one rank: ") + error.what());
      decode_alone(archive, out, options, warn);
    }
  }
  out.publish(team);
}

}  // namespace refrain::cluster
