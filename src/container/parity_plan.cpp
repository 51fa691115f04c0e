#include "container/parity_plan.hpp"

#include <algorithm>

namespace refrain::container {
namespace {

// Large enough that the two checks of a shard cost 0.2%. It is not a power of two, so that damage at
// regular distances does not keep hitting the same byte of the same stripe.
constexpr uint64_t full_shard = 4032;

// Whether a section is within the share of `protected_size` bytes. The promise is the share plus 0.5%,
// of which 0.45% is spent here and the rest is left for the header's field.
bool is_affordable(const Section& section, unsigned share, uint64_t protected_size) {
  return (section.end() - section.offset) * 10000 <= protected_size * ((share * 10) + 45);
}

}  // namespace

// As many rows as GF(256) has room for beside the columns of two groups.
Geometry full_geometry(unsigned share, uint64_t stripes) {
  Section section{.offset = max_content_size, .geometry = {.shard = full_shard, .stripes = stripes}};
  Geometry& geometry = section.geometry;
  for (geometry.rows = Geometry::max_rows; geometry.rows > 0; --geometry.rows) {
    for (geometry.columns = 3; geometry.columns + geometry.rows <= 256; geometry.columns += 2) {
      section.group_end = geometry.group_size();
      // A group holds the section of the one before it, which does not count as protected.
      const uint64_t plain = saturating_subtract(section.group_end, section.end() - section.offset);
      if (is_affordable(section, share, plain)) return geometry;
    }
  }
  throw Error(ErrorCode::misuse, "the share of recovery data is too small");
}

// Halves the stripes, and then the shards, for as long as the share still pays for no more rows than
// there are. Fewer and deeper stripes correct more scattered damage with the same parity.
Geometry fitted_geometry(const Geometry& full, unsigned share, uint64_t size, bool may_halve_shards) {
  const auto with_affordable_rows = [&](Geometry geometry) {
    Section section{.group_end = size, .offset = size, .geometry = geometry};
    section.geometry.rows = full.rows;
    while (section.geometry.rows > 0 && !is_affordable(section, share, size)) --section.geometry.rows;
    return section.geometry;
  };
  const auto cost = [&](Geometry geometry) {
    geometry.rows = 1;
    return Section{.group_end = size, .geometry = geometry}.end();
  };
  Geometry fitted = with_affordable_rows(full);
  while (2 * fitted.rows <= full.rows) {
    Geometry half = fitted;
    if (half.stripes > 1) {
      half.stripes /= 2;
    } else {
      half.shard = may_halve_shards ? half.shard / 128 * 64 : 0;
    }
    if (size > half.columns * half.stripes * half.shard) break;
    half = with_affordable_rows(half);
    // Smaller shards need more checks, which can cost more than they save.
    if (half.rows < fitted.rows || (half.rows == 0 && cost(half) > cost(fitted))) break;
    fitted = half;
  }
  // A member too small to pay for any parity still gets some.
  fitted.rows = std::max<uint64_t>(fitted.rows, 1);
  return fitted;
}

uint64_t SectionPlanner::place_due(uint32_t member, uint64_t offset) {
  const uint64_t group = geometry_.group_size();
  uint64_t end = offset;
  // What is left must fit the columns together with the end record.
  while (end - group_begin() > std::max(group, saturating_subtract(2 * group, max_record_size))) {
    sections_.push_back({.member = member,
                         .group_begin = group_begin(),
                         .group_end = group_begin() + group,
                         .offset = end,
                         .geometry = geometry_});
    end = sections_.back().end();
  }
  return end - offset;
}

std::vector<Section> SectionPlanner::finish(uint32_t member, uint64_t offset) {
  sections_.push_back(
      {.member = member,
       .group_begin = group_begin(),
       .group_end = offset,
       .offset = offset,
       .geometry = sections_.empty() ? fitted_geometry(geometry_, share_, offset, true) : geometry_});
  return std::move(sections_);
}

void write_stripes(const Section& section, uint64_t first, uint64_t end, RandomSource& member,
                   const WriteAt& write) {
  const Geometry& geometry = section.geometry;
  const size_t count = end - first;
  const size_t stripe_size = geometry.rows * geometry.shard;
  const size_t checks_size = section.depth() * sizeof(uint32_t);
  const Pages parity(count * stripe_size);
  const Pages checks(count * checks_size);
  ParityCoder coder(geometry);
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
    for (size_t i = 0; i < count; ++i) {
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
