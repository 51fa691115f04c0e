// What `info` and -l say about archives.
#pragma once

#include "files/input.hpp"
#include "refrain/refrain.hpp"
#include "reports/json.hpp"

namespace refrain::cli {

struct ArchiveInfo : ArchiveDescription {
  uint64_t archive_size = 0;
  uint64_t content_size = 0;

  [[nodiscard]] bool knows_content_size() const;
};

ArchiveInfo read_info(Input& input);
Json info_json(const Input& input, const ArchiveInfo& info);

/// Prints archives one after another.
class ArchiveListing {
 public:
  /// A paragraph, with the members.
  void print_details(const Input& input, const ArchiveInfo& info);
  /// A row with the columns of `gzip -l`. -q leaves out the heading and the totals.
  void print_row(const Input& input, const ArchiveInfo& info);
  /// Ends a table of several rows.
  void print_totals() const;

 private:
  bool has_details_ = false;
  size_t rows_ = 0;
  uint64_t archive_total_ = 0;
  std::optional<uint64_t> content_total_ = 0;
};

}  // namespace refrain::cli
