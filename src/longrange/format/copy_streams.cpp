#include "longrange/format/copy_streams.hpp"

#include "longrange/format/recent_diagonals.hpp"

namespace refrain::longrange {
namespace {

enum CopyStream : unsigned { mode_stream, literal_stream, length_stream, shift_stream, distance_stream };

// A mode says how a copy's diagonal is given. The first two are ranges, one mode for each recent diagonal.
constexpr uint8_t repeated_mode = 0;
constexpr uint8_t shifted_mode = repeated_mode + RecentDiagonals::capacity;
constexpr uint8_t forward_mode = shifted_mode + RecentDiagonals::capacity;
constexpr uint8_t reverse_mode = forward_mode + 1;

struct CopyBatch {
  std::vector<uint8_t> modes;
  std::vector<uint64_t> literals;
  // These three are one less than they stand for, since none can be zero.
  std::vector<uint64_t> lengths;
  std::vector<uint64_t> shifts;
  std::vector<uint64_t> distances;
};

Bound span_bound(const Block& block) { return {.first = block.span - 1}; }
Bound distance_bound(const Block& block) { return {.first = block.position + block.span - 1}; }
Bound shift_bound(const Block& block) { return {.first = 4 * (block.position + block.span)}; }

void describe_diagonal(Diagonal diagonal, uint64_t position, RecentDiagonals& recent, CopyBatch& batch) {
  // A shift must be this much smaller than the distance, to pay for naming its base.
  constexpr unsigned shift_advantage = 5;
  const auto [index, shift] = recent.nearest(diagonal);
  const uint64_t distance = position - diagonal.source_of(position);
  if (shift == 0) {
    batch.modes.push_back(static_cast<uint8_t>(repeated_mode + index));
    recent.promote(index, diagonal);
    return;
  }
  if (shift < distance >> shift_advantage) {
    batch.modes.push_back(static_cast<uint8_t>(shifted_mode + index));
    batch.shifts.push_back(shift - 1);
  } else {
    batch.modes.push_back(diagonal.reverse ? reverse_mode : forward_mode);
    batch.distances.push_back(distance - 1);
  }
  recent.add(diagonal);
}

class DiagonalReader {
 public:
  void start(const CopyBatch& batch) {
    shifts_ = batch.shifts.begin();
    distances_ = batch.distances.begin();
  }

  Diagonal next(uint8_t mode, uint64_t position) {
    Diagonal diagonal;
    size_t replaced = RecentDiagonals::capacity - 1;
    if (mode >= forward_mode) {
      const uint64_t distance = *distances_++ + 1;
      diagonal = {.offset = mode == reverse_mode ? (2 * position) - distance : distance,
                  .reverse = mode == reverse_mode};
    } else {
      const size_t index = mode % RecentDiagonals::capacity;
      if (!recent_.has(index)) throw_corrupt("a copy repeats a distance that there was not");
      diagonal = recent_[index];
      if (mode >= shifted_mode) {
        diagonal.offset += unzigzag(*shifts_++ + 1);
      } else {
        replaced = index;
      }
    }
    recent_.promote(replaced, diagonal);
    return diagonal;
  }

 private:
  RecentDiagonals recent_;
  std::vector<uint64_t>::const_iterator shifts_;
  std::vector<uint64_t>::const_iterator distances_;
};

void read_batch(Decoder& in, size_t count, const Block& block, CopyBatch& batch) {
  batch.modes.resize(count);
  in.read_bytes(mode_stream, batch.modes);
  const auto count_from = [&](uint8_t first) {
    return static_cast<size_t>(
        std::ranges::count_if(batch.modes, [=](uint8_t mode) { return mode >= first; }));
  };
  if (std::ranges::max(batch.modes) > reverse_mode) throw_corrupt("a copy has an unknown mode");
  const size_t fresh = count_from(forward_mode);
  const size_t shifted = count_from(shifted_mode) - fresh;
  const auto read = [&](CopyStream stream, std::vector<uint64_t>& values, size_t size, Bound bound) {
    values.resize(size);
    in.read(stream, values, bound);
  };
  read(literal_stream, batch.literals, count, span_bound(block));
  read(length_stream, batch.lengths, count, span_bound(block));
  read(shift_stream, batch.shifts, shifted, shift_bound(block));
  read(distance_stream, batch.distances, fresh, distance_bound(block));
}

}  // namespace

void write_copies(const Block& block, Encoder& out) {
  RecentDiagonals recent;
  uint64_t position = block.position;
  for (std::span rest = block.copies; !rest.empty();) {
    const auto copies = rest.first(std::min(rest.size(), copy_batch_size));
    rest = rest.subspan(copies.size());
    CopyBatch batch;
    batch.literals.reserve(copies.size());
    batch.lengths.reserve(copies.size());
    for (const Copy& copy : copies) {
      position += copy.literals;
      describe_diagonal(copy.diagonal(position), position, recent, batch);
      batch.literals.push_back(copy.literals);
      batch.lengths.push_back(copy.length - 1);
      position += copy.length;
    }
    out.write_bytes(mode_stream, batch.modes);
    out.write(literal_stream, batch.literals, span_bound(block));
    out.write(length_stream, batch.lengths, span_bound(block));
    out.write(shift_stream, batch.shifts, shift_bound(block));
    out.write(distance_stream, batch.distances, distance_bound(block));
  }
}

void read_copies(Decoder& in, uint64_t copy_count, uint64_t literal_count, uint64_t end, Block& block) {
  DiagonalReader diagonals;
  CopyBatch batch;
  uint64_t position = block.position;
  uint64_t literals_left = literal_count;
  uint64_t copied_left = block.span - literal_count;
  block.copies.reserve(copy_count);
  while (block.copies.size() < copy_count) {
    read_batch(in, std::min(copy_count - block.copies.size(), copy_batch_size), block, batch);
    diagonals.start(batch);
    for (size_t i = 0; i < batch.modes.size(); ++i) {
      if (position >= end) return;
      if (batch.literals[i] > literals_left || batch.lengths[i] >= copied_left)
        throw_corrupt("a copy passes the end of its block");
      const uint64_t length = batch.lengths[i] + 1;
      position += batch.literals[i];
      const Diagonal diagonal = diagonals.next(batch.modes[i], position);
      // A source before the start of the data wraps around, and so fails the same test.
      const uint64_t first_read = diagonal.source_of(position);
      if (first_read >= position || (diagonal.reverse && first_read + 1 < length)) {
        throw_corrupt("a copy reads outside the data before it");
      }
      block.copies.push_back(Copy::along(diagonal, position, batch.literals[i], length));
      position += length;
      literals_left -= batch.literals[i];
      copied_left -= length;
    }
  }
  if (copied_left != 0) throw_corrupt("the copies do not fill their block");
}

}  // namespace refrain::longrange
