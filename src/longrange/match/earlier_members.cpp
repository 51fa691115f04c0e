#include "longrange/match/earlier_members.hpp"

#include <map>

#include "compressors/dna/letters.hpp"
#include "io/streams.hpp"
#include "longrange/decode/decoder.hpp"

namespace refrain::longrange {
namespace {

// The beginnings and ends of runs of literals within a chunk.
using LiteralRuns = std::vector<std::pair<uint32_t, uint32_t>>;

// `runs` is by the position of the chunk.
void list_literals(const Block& block, const History& history, std::map<uint64_t, LiteralRuns>& runs) {
  const auto add = [&](uint64_t begin, uint64_t end) {
    for (; begin < end; begin = history.extent_of(begin).second) {
      const auto [chunk_begin, chunk_end] = history.extent_of(begin);
      runs[chunk_begin].emplace_back(begin - chunk_begin, std::min(end, chunk_end) - chunk_begin);
    }
  };
  uint64_t position = block.position;
  for (const Copy& copy : block.copies) {
    add(position, position + copy.literals);
    position += uint64_t{copy.literals} + copy.length;
  }
  add(position, block.position + block.span);
}

void index_literals(const DecodedChunk& chunk, const LiteralRuns& literals, Matcher& matcher) {
  // The longest window, so that those are found which tell an edited version from its source.
  constexpr uint32_t margin = 64;
  size_t literal_count = 0;
  for (const auto& [begin, end] : literals) literal_count += end - begin;
  const bool thinly = Matcher::repeats_are_rare(chunk.bytes.size() - literal_count, chunk.bytes.size());
  const Material other = chunk.filter && !chunk.filter->code.empty() ? Material::code : Material::plain;
  for (auto run = literals.begin(); run != literals.end();) {
    const size_t begin = saturating_subtract(run->first, margin);
    size_t end = 0;
    for (; run != literals.end() && (end == 0 || run->first < end + margin); ++run)
      end = std::min<size_t>(run->second + margin, chunk.bytes.size());
    // A long run may pass from text to bases, so it is judged in pieces.
    constexpr size_t piece = 8 * KiB;
    for (size_t at = begin; at < end; at += piece) {
      const Bytes text = chunk.bytes.subspan(at, std::min(piece + margin, end - at));
      matcher.index(dna::looks_like_bases(text) ? Material::bases : other, text, chunk.position + at, thinly);
    }
  }
}

}  // namespace

void index_members(const BlockStore& members, History& history, Matcher& matcher, const Context& context) {
  members.begin_pass();
  std::map<uint64_t, LiteralRuns> runs;
  const auto index = [&](const DecodedChunk& chunk) {
    const Phase phase(context, "index archive");
    if (const auto listed = runs.extract(chunk.position)) index_literals(chunk, listed.mapped(), matcher);
  };
  for (const BlockStore::Stream& stream : members.streams()) {
    Slice in(*stream.encoded);
    BlockReader reader(*stream.codec, in, stream.placement, context);
    Decoder decoder(history, {.use = index}, context);
    while (auto block = reader.next()) {
      list_literals(*block, history, runs);
      decoder.add(std::move(*block));
    }
    decoder.finish();
  }
}

}  // namespace refrain::longrange
