#pragma once

#include "arguments/archive_options.hpp"

namespace refrain::cli {

inline constexpr std::string_view archive_suffix = ".rfn";

/// What the options of `compress`, `decompress` and `test` ask for.
struct ConversionRequest {
  enum class Mode { compress, decompress, test, list, repair };

  explicit ConversionRequest(Mode initial) : mode(initial) {}

  /// They store their values in this object.
  std::vector<Option> options();
  /// Refuses options that do not go together.
  void check(const std::vector<std::string>& paths) const;

  [[nodiscard]] bool writes() const { return mode != Mode::test && mode != Mode::list; }
  /// The length of the suffix, of -S or the usual one, that makes `path` the name of an archive, or 0.
  [[nodiscard]] size_t suffix_length(std::string_view path) const;

  Mode mode;
  std::optional<int> level;
  std::string spec;
  std::optional<bool> inflate;
  std::string output;
  std::string suffix{archive_suffix};
  std::string append_path;
  std::optional<double> recovery;
  /// 0 if it is not stated.
  uint64_t stream_size = 0;
  std::optional<bool> sparse;
  std::optional<bool> pass_through;
  bool salvage = false;
  bool to_standard_output = false;
  bool force = false;
  bool remove = false;
  bool synchronous = false;
  bool verify = false;
  bool recursive = false;
  ArchiveOptions archive;
};

}  // namespace refrain::cli
