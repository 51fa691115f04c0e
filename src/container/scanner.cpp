#include "container/scanner.hpp"

#include <algorithm>

#include "container/format1.hpp"

namespace refrain::container {
namespace {

bool is_marker(Bytes start) { return std::ranges::equal(start, unfinished_marker); }

bool starts_next_member(Bytes start, Scanner::Enough enough) {
  return enough == Scanner::Enough::second_member ? resembles_archive(start) : is_marker(start);
}

}  // namespace

bool Scanner::may_hash(uint64_t size) {
  // Noise makes a scan hash a third of its size in vain. The rest is for finding the way in format 1.
  if (hashed_ + size > (64 * MiB) + (16 * (window_.position() - start_))) return false;
  hashed_ += size;
  return true;
}

std::optional<Record> Scanner::seek() {
  for (;; window_.skip(1)) {
    window_.skip_to(
        [](uint8_t byte) { return byte == sync_byte || byte == magic[0] || byte == unfinished_marker[0]; });
    const Bytes start = window_.peek(std::max(signature.size(), max_prefix_size));
    if (start.empty() || version_of(start) || is_marker(start)) return std::nullopt;
    const size_t size = claimed_size(start);
    if (size == 0 || !is_known(static_cast<RecordType>(start[1])) || !may_hash(size)) continue;
    if (const std::optional<Record> record = peek_record(window_)) {
      hashed_ -= size;
      return record;
    }
  }
}

bool Scanner::leads_on(size_t horizon, Enough enough) {
  size_t ahead = 0;
  bool within_member = false;
  // If the walk is in a member of format 1: where that starts, and the base of its seeds.
  bool is_old = false;
  size_t old_start = 0;
  uint64_t old_base = 0;
  for (bool valid = may_hash(0); valid && ahead <= horizon;) {
    const Bytes start = window_.peek(signature.size(), ahead);
    const std::optional<unsigned> version = within_member ? std::nullopt : version_of(start);
    if (!within_member && (start.empty() || (ahead > 0 && starts_next_member(start, enough)))) return true;
    if (has_shared_records(version) || version == format1::version) {
      within_member = true;
      is_old = version == format1::version;
      old_start = ahead;
      old_base = format1::version;
      ahead += signature.size();
    } else if (!within_member && start[0] == 0) {
      ++ahead;
    } else if (within_member && is_old) {
      const auto record = format1::peek_record(window_, ahead, old_base, ahead - old_start);
      valid = record.has_value();
      if (!record) continue;
      if (record->type == format1::Type::header) old_base = record->checksum;
      within_member = record->type != format1::Type::end;
      ahead += record->size();
    } else {
      const std::optional<Record> record = peek_record(window_, ahead);
      valid = record.has_value();
      if (!record) continue;
      is_old = false;
      within_member = record->type != RecordType::end && record->type != RecordType::recovery;
      ahead += record->size;
    }
  }
  if (ahead > horizon) return true;
  hashed_ += is_old ? format1::data_size : claimed_size(window_.peek(max_prefix_size, ahead));
  window_.skip(std::max<size_t>(ahead, 1));
  return false;
}

bool at_unfinished_addition(Window& window) {
  const Bytes start = window.peek(2 * signature.size());
  const Bytes rest(std::ranges::mismatch(start, unfinished_marker).in1, start.end());
  const size_t matched = start.size() - rest.size();
  return matched == unfinished_marker.size() || (matched > 0 && (rest.empty() || version_of(rest)));
}

std::optional<uint64_t> skip_unfinished_addition(Window& window) {
  const Bytes start = window.peek(unfinished_marker.size());
  window.skip(static_cast<size_t>(std::ranges::mismatch(start, unfinished_marker).in1 - start.begin()));
  std::optional<uint32_t> id;
  while (const std::optional<Record> record = peek_record(window)) {
    if (is_tied(record->type)) id = record->tie.member;
    window.skip(record->size);
  }
  if (version_of(window.peek(signature.size()))) return std::nullopt;
  // Up to here, records and members may be stored in the payload of the record that was cut.
  const auto end_of_cut_record = [&] {
    const size_t size = claimed_size(window.peek(max_prefix_size));
    return window.position() + (size > 0 ? size : max_record_size);
  };
  uint64_t cut_until = end_of_cut_record();
  // If a power failure has lost the addition's first sectors, its later records show no known id.
  const bool knows_own_records = id || claimed_size(window.peek(max_prefix_size)) > 0;
  // The first sign of another archive in the cut record.
  std::optional<uint64_t> other;
  for (Scanner scanner(window); !window.at_end();) {
    const std::optional<Record> record = scanner.seek();
    const uint64_t position = window.position();
    if (!record) {
      const bool is_signature = version_of(window.peek(signature.size())).has_value();
      // Whatever may have been joined on must not be skipped, since the next append would cut it off.
      if (scanner.leads_on(std::max(saturating_subtract(cut_until, position), signature.size()),
                           Scanner::Enough::second_member))
        break;
      if (is_signature) other = other.value_or(position);
      continue;
    }
    const bool is_own = is_tied(record->type) && record->tie.member == id;
    if (is_tied(record->type) && !is_own && position >= cut_until) break;
    window.skip(record->size);
    if (is_own) {
      cut_until = end_of_cut_record();
      other.reset();
    } else if (record->type == RecordType::header || (is_tied(record->type) && knows_own_records)) {
      other = other.value_or(position);
    }
  }
  // Records are written whole, so a crash cuts one only between sectors. The other archive is therefore
  // stored payload if the addition can have stopped here, and cannot have stopped before that archive.
  const auto is_stop = [&](uint64_t position) {
    return position % sector_size == 0 || position == cut_until;
  };
  return other && is_stop(window.position()) && !is_stop(*other) ? std::nullopt : other;
}

}  // namespace refrain::container
