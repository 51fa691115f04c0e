#include "container/parity_plan.hpp"

#include <algorithm>

namespace refrain::container {
namespace {

// Large enough that the two checks of a shard cost 0.2%. It is not a power of two, so that damage at
// regular distances does not keep hitting the same byte of the same stripe.
constexpr uint64_t full_shard = 4032;

// The promise is the share plus at most 0.5%, of which 0.45% is spent here and the rest is left for the
// header's field.
constexpr uint64_t rate_unit = 10000;
constexpr uint64_t extra_rate = 45;

// Stands for the offsets of sections that are not placed yet. The size of their fields depends on it.
constexpr uint64_t far_offset = uint64_t{1} << 48;

// Gives the section as much parity as fits into `budget` bytes, from one row up to the rows that it has.
Section filled(Section section, uint64_t budget) {
  Geometry& geometry = section.geometry;
  const uint64_t most = geometry.rows * geometry.stripes;
  // With these, the fields of its records are as long as they can be.
  geometry.short_stripes = geometry.stripes - 1;
  const uint64_t checks_size = section.record_offset(geometry.stripes) - section.offset;
  const uint64_t shard_size = section.record_offset(geometry.stripes + 1) - section.offset - checks_size;
  const uint64_t count =
      std::clamp(saturating_subtract(budget, 2 * checks_size) / shard_size, geometry.stripes, most);
  geometry.rows = divide_up(count, geometry.stripes);
  geometry.short_stripes = (geometry.rows * geometry.stripes) - count;
  return section;
}

// The best shape for the only section of a member. It should have half of the rows, since fewer and deeper
// stripes correct more scattered damage with the same parity, and then as much parity as possible. A member
// that is too small to pay for any gets the cheapest.
Section best_shape(const Section& full, uint64_t budget, uint64_t least_shard) {
  const auto merit = [&](const Section& section) {
    const Geometry& geometry = section.geometry;
    if (section.size() > budget) return std::pair(uint64_t{0}, unlimited - section.size());
    return std::pair(std::min(geometry.full_rows(), full.geometry.rows / 2),
                     geometry.parity_shards() * geometry.shard);
  };
  Section best = filled(full, budget);
  auto best_merit = merit(best);
  // Only odd multiples of 64, for the reason given at full_shard.
  for (uint64_t less = 0; less + least_shard <= full_shard; less += 128) {
    Section shape = full;
    shape.geometry.shard -= less;
    for (uint64_t& stripes = shape.geometry.stripes = full.geometry.stripes;
         stripes > 0 && shape.depth() <= shape.geometry.columns; stripes /= 2) {
      // Further stripes would be empty.
      if (stripes >= 2 * shape.shard_count()) continue;
      const Section candidate = filled(shape, budget);
      if (const auto found = merit(candidate); found > best_merit) {
        best = candidate;
        best_merit = found;
      }
    }
  }
  return best;
}

}  // namespace

// As many rows as GF(256) has room for beside the columns of the largest last group.
SectionPlanner::SectionPlanner(unsigned share, uint64_t stripes)
    : rate_((share * rate_unit / 1000) + extra_rate), geometry_{.shard = full_shard, .stripes = stripes} {
  const uint64_t layer = stripes * full_shard;
  for (geometry_.rows = Geometry::max_rows; geometry_.rows > 0; geometry_.rows -= 2) {
    geometry_.columns = 255 - geometry_.rows;
    // A section grows with the checks of its group, so its size is found by raising that of the group.
    for (uint64_t depth = 1; depth <= geometry_.columns; ++depth) {
      const Section section{.group_begin = far_offset,
                            .group_end = far_offset + (depth * layer),
                            .offset = far_offset,
                            .geometry = earlier_geometry()};
      paying_size_ = section.size() * rate_unit / rate_;
      mean_group_size_ = paying_size_ + section.size();
      // One column is for rounding the start of the group, and one for the end record.
      if (mean_group_size_ <= depth * layer && divide_up(2 * paying_size_, layer) + 2 <= geometry_.columns)
        return;
    }
  }
  throw Error(ErrorCode::misuse, "the share of recovery data is too small");
}

Geometry SectionPlanner::earlier_geometry() const {
  Geometry half = geometry_;
  half.rows /= 2;
  return half;
}

uint64_t SectionPlanner::group_begin(uint64_t number) const {
  const uint64_t layer = geometry_.stripes * geometry_.shard;
  return number * mean_group_size_ / layer * layer;
}

std::optional<Section> SectionPlanner::place_due(uint32_t member, uint64_t offset) {
  const uint64_t group_end = group_begin(placed_count_ + 1);
  if (offset <= std::max(group_end, (placed_count_ * mean_group_size_) + (2 * paying_size_)))
    return std::nullopt;
  const Section section{.member = member,
                        .group_begin = group_begin(placed_count_),
                        .group_end = group_end,
                        .offset = offset,
                        .geometry = earlier_geometry()};
  ++placed_count_;
  placed_size_ += section.size();
  return section;
}

Section SectionPlanner::last_section(uint32_t member, uint64_t offset, bool has_all_bytes) const {
  Section section{.member = member,
                  .group_begin = group_begin(placed_count_),
                  .group_end = offset,
                  .offset = offset,
                  .geometry = geometry_};
  const uint64_t paying = offset - placed_size_;
  const uint64_t budget = saturating_subtract(
      (paying / rate_unit * rate_) + (paying % rate_unit * rate_ / rate_unit), placed_size_);
  if (placed_count_ == 0) return best_shape(section, budget, has_all_bytes ? 64 : full_shard);
  section = filled(section, budget);
  if (section.geometry.full_rows() < geometry_.rows / 2) section.geometry = earlier_geometry();
  return section;
}

void write_stripes(const Section& section, uint64_t first, uint64_t end, RandomSource& member,
                   const WriteAt& write) {
  const Geometry& geometry = section.geometry;
  const size_t count = end - first;
  ParityCoder coder(geometry);
  const size_t stripe_size = coder.stripe_size();
  const size_t checks_size = section.depth() * sizeof(uint32_t);
  const Pages parity(count * stripe_size);
  const Pages checks(count * checks_size);
  Buffer shards;
  for (uint64_t depth = 0; depth < section.depth(); ++depth) {
    const uint64_t offset = section.group_begin + (((depth * geometry.stripes) + first) * geometry.shard);
    if (offset >= section.group_end) break;
    shards.resize(std::min(count * geometry.shard, section.group_end - offset));
    member.read_at(offset, shards.bytes());
    const size_t present = divide_up(shards.size(), geometry.shard);
    std::ranges::fill(shards.extend((present * geometry.shard) - shards.size()), 0);
    for (size_t i = 0; i < present; ++i) {
      const Bytes shard = shards.bytes().subspan(i * geometry.shard, geometry.shard);
      coder.add((offset / geometry.shard) + i, shard, parity.bytes().subspan(i * stripe_size, stripe_size));
      store(checks.bytes(), (i * checks_size) + (depth * sizeof(uint32_t)), shard_check(shard));
    }
  }

  Buffer records;
  for (uint64_t band = 0; band < geometry.rows + 2; ++band) {
    const uint64_t number = (band * geometry.stripes) + first;
    records.clear();
    for (size_t i = 0; i < count && section.has_record(number + i); ++i) {
      const Bytes content =
          section.holds_parity(number)
              ? parity.bytes().subspan((i * stripe_size) + ((band - 1) * geometry.shard), geometry.shard)
              : checks.bytes().subspan(i * checks_size, checks_size);
      write_recovery(records, {.section = section, .number = number + i, .content = content});
    }
    write(section.record_offset(number), records.bytes());
  }
}

}  // namespace refrain::container
