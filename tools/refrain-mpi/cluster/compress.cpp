// In each round a rank reads its part, asks the shared table which earlier data resembles it, reads that too,
// and runs the ordinary matcher and block coder. Only samples, sizes and hashes pass between the ranks.
#include "cluster/compress.hpp"

#include "cluster/earlier_input.hpp"
#include "cluster/shared_hash.hpp"
#include "cluster/shared_member.hpp"
#include "cluster/shared_samples.hpp"
#include "longrange/match/encode.hpp"
#include "pipeline/instantiate.hpp"
#include "pipeline/memory_plan.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"

namespace refrain::cluster {
namespace {

// The most earlier data that is indexed for a part. Its latest version is usually about as large as the part.
// But files of a few KiB that come in a new order lie scattered over cells of three times their size.
uint64_t indexed_for(uint64_t part_size) {
  // A small part of a genome still has two or three relatives, each of which lies in several chunks.
  constexpr uint64_t least = 6 * chunk_size;
  return std::max(3 * part_size, least);
}

// The spec that fits the memory, and the parts of longrange that it describes.
struct Encoder {
  Encoder(const MemberRequest& request, uint64_t part_size, const Context& context)
      : spec(fit_to_memory(request.spec, request.chosen_by(), context.memory, part_size)),
        arguments(arguments_of(spec.front(), Direction::encode)),
        settings(longrange::settings_from(*arguments)),
        codec(*arguments) {}

  Spec spec;
  std::unique_ptr<Arguments> arguments;
  longrange::Settings settings;
  longrange::BlockCodec codec;
};

}  // namespace

MemberRequest request_shared(Options options) {
  if (options.spec.empty()) options.inflate = false;
  MemberRequest request = request_member(options);
  for (const Term& stage : request.spec) {
    if (stage.name == "longrange" && &stage == &request.spec.back()) continue;
    throw Error(ErrorCode::misuse, "the stage '" + stage.name +
                                       "' is not supported; the spec must be a single 'longrange', whose "
                                       "literals can have any pipeline");
  }
  return request;
}

void compress(RandomSource& in, SharedFile& out, const MemberRequest& request, Team& team,
              const Context& context, uint64_t max_part) {
  // The part, its blocks and the indexed data take up to a third of the memory, and the table a tenth.
  const uint64_t max_table = context.memory / 10;
  const Parts parts(in.size(), team.size(), std::min(context.memory / 15, max_part));
  const uint64_t max_indexed = indexed_for(parts.largest());
  const uint64_t held = (2 * parts.largest()) + max_indexed + EarlierInput::cache_memory +
                        SharedSamples::memory(parts, max_table) +
                        FilteredInput::memory(parts.largest_share());
  const Context inner = without(context, held);
  const Encoder encoder(request, parts.largest(), inner);
  require_memory(context, held + least_encoding_memory(encoder.settings, encoder.codec, parts.largest()),
                 "each rank", "use a lower level or more ranks");

  FilteredInput filtered(in, encoder.codec.filters(), parts, team);
  SharedSamples samples(encoder.settings, parts, team, max_table);
  container::Header header = request.header_for(encoder.spec);
  header.hash_kind = container::HashKind::summed;
  SharedMember member(out, header, team);
  SharedHash hash(container::HashKind::summed, team);
  Buffer plain;
  for (uint64_t round = 0; round < parts.rounds(); ++round) {
    const Range part = parts.of(round, team.rank());
    plain.resize(part.size());
    in.read_at(part.begin, plain.bytes());
    hash.add(part, plain.bytes());
    const longrange::ChunkFilterer filterer =
        filtered.filter_part(part, plain.bytes(), [&](const Piece& chunk) { samples.add(chunk, part); });

    EarlierInput earlier(filtered, part.begin, samples.exchange(round), max_indexed);
    std::vector<EncodedBlock> blocks;
    const auto keep = [&](EncodedBlock block) { blocks.push_back(std::move(block)); };
    if (!part.empty()) {
      MemorySource source(plain.bytes());
      with_threads(inner, [&] {
        longrange::encode_part(encoder.settings, encoder.codec, source, earlier, filterer, keep, inner);
      });
    }
    filtered.confirm(earlier.receipts());
    member.write(blocks);
  }
  member.finish(hash.digest());
}

}  // namespace refrain::cluster
