#include "container/parity_writer.hpp"

#include <algorithm>

namespace refrain::container {
namespace {

// A member up to this size is held back, and gets parity of the right shape at once. That lets a
// small one have smaller shards, and saves touching the memory of all stripes.
constexpr uint64_t held_back = 8 * MiB;

void add_parity(Bytes from, MutableBytes to) { std::ranges::transform(from, to, to.begin(), std::bit_xor()); }

}  // namespace

ParityWriter::ParityWriter(unsigned share, uint64_t stripes)
    : share_(share), geometry_(full_geometry(share, stripes)) {}

uint64_t ParityWriter::memory(unsigned share) {
  const Geometry geometry = full_geometry(share, Geometry::max_stripes);
  return held_back +
         (2 * geometry.stripes * ((geometry.rows * geometry.shard) + (geometry.columns * sizeof(uint32_t))));
}

void ParityWriter::write(Bytes bytes) {
  size_ += bytes.size();
  if (!coder_ && size_ < std::min(held_back, geometry_.group_size())) return pending_.write(bytes);
  add_bytes(bytes);
}

void ParityWriter::add_bytes(Bytes bytes) {
  if (!coder_) {
    coder_ = std::make_unique<ParityCoder>(geometry_);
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
  const size_t stripe_size = geometry_.rows * geometry_.shard;
  if (const uint64_t offset = shards_ * geometry_.shard; offset % geometry_.group_size() == 0) {
    groups_.push_back({.begin = offset, .parity = Pages(geometry_.stripes * stripe_size), .checks = {}});
  }
  Group& group = groups_.back();
  coder_->add(shards_, shard,
              group.parity.bytes().subspan((shards_ % geometry_.stripes) * stripe_size, stripe_size));
  group.checks.push_back(shard_check(shard));
  ++shards_;
}

void ParityWriter::write_due_section(uint32_t member, Sink& out) {
  if (groups_.size() < 2) return;
  const uint64_t begin = groups_.front().begin;
  const Section section{.member = member,
                        .group_begin = begin,
                        .group_end = begin + geometry_.group_size(),
                        .offset = size_,
                        .geometry = geometry_};
  // As late as it fits into the next group. If the member ends then, that group is nearly full and
  // can pay for a whole section of its own.
  if (section.end() + (2 * max_record_size) < section.group_end + geometry_.group_size()) return;
  const Group group = std::move(groups_.front());
  groups_.pop_front();
  write_section(section, group, out);
}

void ParityWriter::finish(uint32_t member, Sink& out) {
  const Geometry last = groups_.empty() || groups_.front().begin == 0
                            ? fitted_geometry(geometry_, share_, size_, !coder_)
                            : geometry_;
  if (!coder_) geometry_ = last;
  add_bytes(std::vector<uint8_t>((divide_up(size_, last.shard) * last.shard) - size_));

  Group& group = groups_.front();
  for (; groups_.size() > 1; groups_.pop_back()) {
    Group& before = groups_[groups_.size() - 2];
    add_parity(groups_.back().parity.bytes(), before.parity.bytes());
    before.checks.insert(before.checks.end(), groups_.back().checks.begin(), groups_.back().checks.end());
  }
  for (uint64_t stripes = geometry_.stripes / 2; stripes >= last.stripes; stripes /= 2) {
    const size_t half = stripes * geometry_.rows * geometry_.shard;
    add_parity(group.parity.bytes().subspan(half, half), group.parity.bytes().first(half));
  }
  write_section(
      {.member = member, .group_begin = group.begin, .group_end = size_, .offset = size_, .geometry = last},
      group, out);
}

void ParityWriter::write_section(const Section& section, const Group& group, Sink& out) const {
  const uint64_t stripes = section.geometry.stripes;
  Buffer records;
  Buffer checks;
  for (uint64_t number = 0; number < section.record_count(); ++number) {
    const uint64_t stripe = number % stripes;
    Bytes content;
    if (section.holds_parity(number)) {
      const uint64_t row = (number / stripes) - 1;
      content =
          group.parity.bytes().subspan(((stripe * geometry_.rows) + row) * geometry_.shard, geometry_.shard);
    } else {
      checks.clear();
      for (uint64_t shard = stripe; shard < section.depth() * stripes; shard += stripes) {
        write_word(checks, shard < group.checks.size() ? group.checks[shard] : 0);
      }
      content = checks.bytes();
    }
    write_recovery(records, {.section = section, .number = number, .content = content});
    if (records.size() < max_data_size && number + 1 < section.record_count()) continue;
    out.write(records.bytes());
    records.clear();
  }
}

}  // namespace refrain::container
