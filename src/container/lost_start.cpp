#include "container/lost_start.hpp"

#include "container/format1.hpp"
#include "container/member_index.hpp"
#include "container/scanner.hpp"
#include "io/streams.hpp"

namespace refrain::container {
namespace {

bool ends_like_format1(RandomSource& file) {
  if (file.size() < format1::end_size) return false;
  const Buffer end = read_range(file, {.offset = file.size() - format1::end_size, .size = format1::end_size});
  return format1::claimed_member_size(end.bytes()).has_value();
}

}  // namespace

bool is_archive_with_lost_start(RandomSource& file) {
  if (ends_like_format1(file) || ends_with_record(file)) return true;
  Slice start(file, 0, std::min(file.size(), probed_size));
  Window window(start);
  window.skip_zeros();
  if (version_of(window.peek(signature.size()))) return true;
  for (Scanner scanner(window); !window.at_end(); window.skip(1)) {
    // A stored archive shows its signature and its header before any other record.
    if (scanner.seek()) return true;
    if (window.at_end()) break;
    const std::optional<Record> first = peek_record(window, signature.size());
    if (first && first->type == RecordType::header) break;
  }
  return false;
}

}  // namespace refrain::container
