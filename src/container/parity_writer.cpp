#include "container/parity_writer.hpp"

#include <algorithm>

#include "io/streams.hpp"

namespace refrain::container {
namespace {

// A member up to this size is held back, and gets parity of the right shape at once. That lets a
// small one have smaller shards, and saves touching the memory of all stripes.
constexpr uint64_t held_back = 8 * MiB;

void add_parity(Bytes from, MutableBytes to) { std::ranges::transform(from, to, to.begin(), std::bit_xor()); }

size_t parity_size(const Geometry& geometry) { return geometry.stripes * geometry.rows * geometry.shard; }

}  // namespace

ParityWriter::ParityWriter(unsigned share, uint64_t stripes)
    : planner_(share, stripes), geometry_(planner_.geometry()) {}

uint64_t ParityWriter::memory(unsigned share) {
  const Geometry geometry = SectionPlanner(share, Geometry::max_stripes).geometry();
  const uint64_t groups = File::can_make_temporary() ? 1 : 2;
  return held_back + (groups * parity_size(geometry)) +
         (geometry.stripes * geometry.columns * sizeof(uint32_t));
}

void ParityWriter::write(Bytes bytes) {
  size_ += bytes.size();
  if (!coder_ && size_ < std::min(held_back, planner_.group_begin(1))) return pending_.write(bytes);
  add_bytes(bytes);
}

void ParityWriter::add_bytes(Bytes bytes) {
  if (!coder_) {
    coder_ = std::make_unique<ParityCoder>(geometry_);
    parity_ = Pages(parity_size(geometry_));
    add_bytes(std::exchange(pending_, Buffer()).bytes());
  }
  while (!bytes.empty()) {
    const Bytes piece = bytes.first(std::min(bytes.size(), geometry_.shard - pending_.size()));
    bytes = bytes.subspan(piece.size());
    if (piece.size() == geometry_.shard) {
      add_shard(piece);
    } else {
      pending_.write(piece);
      if (pending_.size() < geometry_.shard) continue;
      add_shard(pending_.bytes());
      pending_.clear();
    }
  }
}

void ParityWriter::add_shard(Bytes shard) {
  const size_t stripe_size = coder_->stripe_size();
  coder_->add(shards_, shard,
              parity_.bytes().subspan((shards_ % geometry_.stripes) * stripe_size, stripe_size));
  checks_.push_back(shard_check(shard));
  if (++shards_ * geometry_.shard != planner_.group_begin(group_ + 1)) return;
  ++group_;
  waiting_.emplace_back(std::make_unique<Spool>(0, unlimited))->write(parity_.bytes());
  std::ranges::fill(parity_.bytes(), 0);
}

void ParityWriter::write_due_section(uint32_t member, Sink& out) {
  while (const std::optional<Section> section = planner_.place_due(member, size_)) {
    write_section(*section, *waiting_.front(), out);
    waiting_.pop_front();
  }
}

void ParityWriter::finish(uint32_t member, Sink& out) {
  const Section last = planner_.last_section(member, size_, !coder_);
  if (!coder_) geometry_ = last.geometry;
  add_bytes(std::vector<uint8_t>((divide_up(size_, geometry_.shard) * geometry_.shard) - size_));

  const MutableBytes parity = parity_.bytes().first(parity_size(geometry_));
  Buffer piece(coder_->stripe_size());
  for (const std::unique_ptr<Spool>& earlier : waiting_) {
    for (size_t offset = 0; offset < parity.size(); offset += piece.size()) {
      earlier->read_at(offset, piece.bytes());
      add_parity(piece.bytes(), parity.subspan(offset));
    }
  }
  for (size_t half = parity.size() / 2; half >= last.geometry.stripes * piece.size(); half /= 2)
    add_parity(parity.subspan(half, half), parity);
  MemorySource joined(parity);
  write_section(last, joined, out);
}

void ParityWriter::write_section(const Section& section, RandomSource& parity, Sink& out) {
  const uint64_t stripes = section.geometry.stripes;
  Buffer records;
  Buffer content;
  for (uint64_t number = 0; number < section.record_count(); ++number) {
    if (!section.has_record(number)) continue;
    const uint64_t stripe = number % stripes;
    content.clear();
    if (section.holds_parity(number)) {
      const uint64_t row = (number / stripes) - 1;
      parity.read_at(((stripe * geometry_.rows) + row) * geometry_.shard, content.extend(geometry_.shard));
    } else {
      for (uint64_t shard = stripe; shard < section.depth() * stripes; shard += stripes) {
        write_word(content, shard < section.shard_count() ? checks_[shard] : 0);
      }
    }
    write_recovery(records, {.section = section, .number = number, .content = content.bytes()});
    if (records.size() < max_data_size && number + 1 < section.record_count()) continue;
    out.write(records.bytes());
    records.clear();
  }
  checks_.erase(checks_.begin(), checks_.begin() + static_cast<ptrdiff_t>(section.shard_count()));
}

}  // namespace refrain::container
