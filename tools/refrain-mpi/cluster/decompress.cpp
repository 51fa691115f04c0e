#include "cluster/decompress.hpp"

#include "archive/archived_spec.hpp"
#include "cluster/member_decoder.hpp"

namespace refrain::cluster {
namespace {

[[noreturn]] void throw_not_shared(const std::string& reason) { throw Error(ErrorCode::unsupported, reason); }

void expect_shareable(const Archive& archive) {
  if (const std::optional<Error>& damage = archive.unlisted()) throw_not_shared(damage->what());
  if (archive.unfinished()) throw_not_shared("it has an unfinished addition");
  for (const container::Member& member : archive.members()) {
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
}

void decode_together(RandomSource& file, SharedFile& out, Team& team, const Options& options) {
  Job job(options);
  std::optional<Archive> archive;
  const auto open = [&] { expect_shareable(archive.emplace(file, job, Archive::Correction::never)); };
  // Listing a damaged archive reads all of it, which one rank is enough for.
  if (team.leads()) open();
  team.wait_for_all();
  if (!team.leads()) open();
  for (size_t number = 0; archive && number < archive->members().size(); ++number)
    decode_member(*archive, number, out, team, job.context());
}

}  // namespace

std::optional<IncompleteError> decompress(SharedFile& archive, SharedFile& out, Team& team,
                                          const Options& options) {
  std::optional<IncompleteError> incomplete;
  try {
    team.run([&] { decode_together(archive, out, team, options); });
  } catch (const TeamError& error) {
    if (!container::may_be_damage(error) && error.code() != ErrorCode::memory_limit) throw;
    // No write of the failed attempt may arrive later.
    out.publish();
    if (team.leads()) {
      if (options.warn) options.warn(std::string("decoding on one rank: ") + error.what());
      out.take_over();
      Slice from(archive);
      SinkAt to(out, 0);
      try {
        refrain::decompress(from, to, options);
      } catch (const IncompleteError& doubt) {
        incomplete = doubt;
      }
    }
  }
  out.publish();
  return incomplete;
}

}  // namespace refrain::cluster
