#include "cluster/filtered_input.hpp"

#include <numeric>

#include "io/file.hpp"

namespace refrain::cluster {
namespace {

std::vector<uint64_t> digests_of_cells(const Piece& piece) {
  std::vector<uint64_t> digests;
  for (size_t at = 0; at < piece.bytes.size(); at += cell_size) {
    const Bytes rest = piece.bytes.bytes().subspan(at);
    digests.push_back(hash64(rest.first(std::min(cell_size, rest.size())), piece.position + at));
  }
  return digests;
}

uint64_t sum_of(std::span<const uint64_t> digests) { return std::reduce(digests.begin(), digests.end()); }

}  // namespace

using longrange::ChunkFilterer;
using longrange::Filters;

// The state after `size` bytes in which no program starts and no code is found.
FilteredInput::CodeState FilteredInput::passed(CodeState state, uint64_t size) const {
  if (filters_ < Filters::x86) return {};
  return {.address = static_cast<uint32_t>(state.address + size),
          .carried = saturating_subtract(state.carried, size)};
}

// A program must be filtered alike wherever the parts divide it, or it would not match its other copies. Each
// rank finds what its part does to the state, and all ranks then apply these effects in order.
FilteredInput::CodeState FilteredInput::state_before(Range part, Bytes plain) {
  if (filters_ < Filters::x86) return {};
  struct Effect {
    uint64_t size = 0;
    CodeState after;
  };
  // A signature sets the address to at most the size of the part, which it cannot otherwise be from here.
  constexpr CodeState probe{.address = 1};
  x86::CodeFinder finder(probe);
  for (size_t at = 0; at < plain.size(); at += chunk_size)
    finder.next(plain.subspan(at, std::min(chunk_size, plain.size() - at)));

  std::vector<CodeState> states;
  for (const Effect& effect : team_.share(Effect{.size = part.size(), .after = finder.state()})) {
    states.push_back(after_round_);
    after_round_ = passed(after_round_, effect.size);
    if (effect.after.address != passed(probe, effect.size).address)
      after_round_.address = effect.after.address;
    after_round_.carried = std::max(after_round_.carried, effect.after.carried);
  }
  return states[team_.rank()];
}

ChunkFilterer FilteredInput::filter_part(Range part, Bytes plain,
                                         const std::function<void(const Piece&)>& use) {
  const ChunkFilterer at_start(filters_, state_before(part, plain));
  ChunkFilterer filterer = at_start;
  std::vector<uint64_t>& digests = digests_.emplace_back();
  digests.reserve(divide_up(part.size(), cell_size));
  std::vector<Note> notes;
  Piece chunk;
  for (size_t at = 0; at < plain.size(); at += chunk_size) {
    chunk.position = part.begin + at;
    chunk.bytes.clear();
    chunk.bytes.write(plain.subspan(at, std::min(chunk_size, plain.size() - at)));
    const CodeState state = filterer.state();
    longrange::FilteredChunk result = filterer.apply(chunk.bytes.bytes(), chunk.position);
    chunk.stretches = std::move(result.stretches);
    notes.push_back({.position = chunk.position, .code = state, .filtered = result.filter.has_value()});
    std::ranges::copy(digests_of_cells(chunk), std::back_inserter(digests));
    use(chunk);
  }

  const auto continues = [&](const Note& earlier, const Note& note) {
    return note.filtered == earlier.filtered &&
           note.code == passed(earlier.code, note.position - earlier.position);
  };
  const auto add = [&](std::vector<Note>& list, const Note& note) {
    if (list.empty() || !continues(list.back(), note)) list.push_back(note);
  };
  std::vector<Note> changes;
  for (const Note& note : notes) add(changes, note);
  for (const Buffer& message : team_.share_bytes(as_message<Note>(changes))) {
    for (const Note& note : values_in<Note>(message)) add(notes_, note);
  }
  return at_start;
}

FilteredInput::Note FilteredInput::note_at(uint64_t position) const {
  const Note& last = *std::prev(std::ranges::upper_bound(notes_, position, {}, &Note::position));
  position -= position % chunk_size;
  return {
      .position = position, .code = passed(last.code, position - last.position), .filtered = last.filtered};
}

Range FilteredInput::unit_at(uint64_t position) const {
  const uint64_t size = note_at(position).filtered ? chunk_size : cell_size;
  const uint64_t begin = position - (position % size);
  return {.begin = begin, .end = std::min(begin + size, size_)};
}

Piece FilteredInput::read(Range units) const {
  Piece piece{.position = units.begin,
              .bytes = Buffer(units.size()),
              .stretches = {{.material = longrange::Material::plain, .size = units.size()}}};
  input_.read_at(units.begin, piece.bytes.bytes());
  if (const Note note = note_at(units.begin); note.filtered)
    piece.stretches = ChunkFilterer(filters_, note.code).apply(piece.bytes.bytes(), units.begin).stretches;
  return piece;
}

Receipt FilteredInput::receipt_for(const Piece& piece) {
  return {.range = {.begin = piece.position, .end = piece.position + piece.bytes.size()},
          .digest = sum_of(digests_of_cells(piece))};
}

void FilteredInput::confirm(std::span<const Receipt> receipts) {
  std::vector<Buffer> to(team_.size());
  for (const Receipt& receipt : receipts)
    to[parts_.rank_at(receipt.range.begin)].write(as_message(std::span(&receipt, 1)));
  for (const Buffer& message : team_.exchange(to)) {
    for (const auto& [range, digest] : values_in<Receipt>(message)) {
      const uint64_t round = parts_.round_at(range.begin);
      const uint64_t first = (range.begin - parts_.of(round, team_.rank()).begin) / cell_size;
      if (sum_of(std::span(digests_.at(round)).subspan(first, divide_up(range.size(), cell_size))) != digest)
        throw_changed("the file");
    }
  }
}

}  // namespace refrain::cluster
