#include "container/parity_layout.hpp"

#include <isa-l/erasure_code.h>

namespace refrain::container {
namespace {

// One field holds the number of rows, plus that of the short stripes times this.
constexpr uint64_t short_stripe_unit = 32;

// The fields before the checks or the parity.
Buffer recovery_fields(const Section& section, uint64_t number) {
  Buffer fields;
  write_word(fields, static_cast<uint16_t>(number));
  write_word(fields, section.member);
  const Geometry& geometry = section.geometry;
  const uint64_t rows = geometry.rows + (short_stripe_unit * geometry.short_stripes);
  for (const uint64_t value : {geometry.shard / 64, geometry.stripes, rows, geometry.columns,
                               section.group_begin, section.group_end, section.offset}) {
    write_varint(fields, value);
  }
  return fields;
}

bool is_possible(const Section& section) {
  const Geometry& geometry = section.geometry;
  return geometry.shard > 0 && std::has_single_bit(geometry.stripes) && geometry.rows > 0 &&
         geometry.rows <= Geometry::max_rows && geometry.short_stripes < geometry.stripes &&
         geometry.full_rows() > 0 && geometry.columns % 2 == 1 && geometry.rows + geometry.columns <= 256 &&
         section.group_begin < section.group_end && section.group_end <= section.offset &&
         section.group_begin % (geometry.shard * geometry.stripes) == 0 &&
         section.depth() <= geometry.columns;
}

}  // namespace

uint8_t Geometry::coefficient(uint64_t row, uint64_t column) {
  return gf_inv(static_cast<uint8_t>((255 - row) ^ column));
}

uint64_t Section::record_offset(uint64_t number) const {
  const size_t fields = recovery_fields(*this, 0).size();
  const uint64_t parity = std::min(saturating_subtract(number, geometry.stripes), geometry.parity_shards());
  const uint64_t checks =
      std::min(number, geometry.stripes) + saturating_subtract(number, record_count() - geometry.stripes);
  return offset + (parity * record_size(RecordType::recovery, fields + geometry.shard)) +
         (checks * record_size(RecordType::recovery, fields + content_size(0)));
}

void write_recovery(Sink& out, const RecoveryRecord& record) {
  RecordBuilder builder;
  builder.write(recovery_fields(record.section, record.number).bytes());
  builder.write(record.content);
  builder.seal(RecordType::recovery);
  out.write(builder.bytes());
}

RecoveryRecord parse_recovery(Bytes body) {
  Cursor fields(body);
  const auto number = load<uint16_t>(fields.take(sizeof(uint16_t)));
  Section section{.member = load<uint32_t>(fields.take(sizeof(uint32_t)))};
  section.geometry = {.shard = 64 * fields.varint(Geometry::max_shard / 64),
                      .stripes = fields.varint(Geometry::max_stripes),
                      .rows = fields.varint(short_stripe_unit * Geometry::max_stripes),
                      .columns = fields.varint(255)};
  section.geometry.short_stripes = section.geometry.rows / short_stripe_unit;
  section.geometry.rows %= short_stripe_unit;
  for (uint64_t* const value : {&section.group_begin, &section.group_end, &section.offset}) {
    *value = fields.varint(2 * max_content_size);
  }
  if (!is_possible(section) || !section.has_record(number) ||
      fields.rest().size() != section.content_size(number) ||
      body.size() != recovery_fields(section, number).size() + fields.rest().size()) {
    throw_corrupt("a recovery record holds impossible sizes");
  }
  return {.section = section, .number = number, .content = fields.rest()};
}

ParityCoder::ParityCoder(const Geometry& geometry)
    // ISA-L takes 32 bytes for each coefficient.
    : geometry_(geometry), tables_(32 * geometry.rows * geometry.columns) {
  std::vector<uint8_t> matrix;
  for (uint64_t row = 0; row < geometry.rows; ++row) {
    for (uint64_t column = 0; column < geometry.columns; ++column) {
      matrix.push_back(Geometry::coefficient(row, column));
    }
  }
  ec_init_tables(static_cast<int>(geometry.columns), static_cast<int>(geometry.rows), matrix.data(),
                 tables_.data());
}

void ParityCoder::add(uint64_t number, Bytes shard, MutableBytes parity) {
  std::array<uint8_t*, Geometry::max_rows> rows{};
  for (size_t row = 0; row < geometry_.rows; ++row) {
    rows.at(row) = parity.subspan(row * shard.size(), shard.size()).data();
  }
  // ISA-L only reads the shard, but does not declare it const.
  ec_encode_data_update(static_cast<int>(shard.size()), static_cast<int>(geometry_.columns),
                        static_cast<int>(geometry_.rows), static_cast<int>(number % geometry_.columns),
                        tables_.data(), const_cast<uint8_t*>(shard.data()), rows.data());
}

}  // namespace refrain::container
