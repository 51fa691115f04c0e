#pragma once

#include <stdexcept>
#include <string>

#define REFRAIN_API __attribute__((visibility("default")))

namespace refrain {

/// The values are those of the C API and never change.
enum class ErrorCode {
  not_an_archive = 1,  ///< The input does not start like an archive.
  unsupported = 2,     ///< The archive or plugin needs a module or version that is not here.
  corrupt = 3,         ///< The archive is damaged or cut short.
  memory_limit = 4,    ///< The work does not fit the memory limit.
  misuse = 5,          ///< A spec, option or argument is wrong.
  io = 6,              ///< Reading or writing failed, or the input changed while it was read.
  reference = 7,       ///< The reference file is missing or is not the one that the archive names.
  output_limit = 8,    ///< The output would pass Options::max_output.
  cancelled = 9,       ///< The progress callback asked to stop.
};

/// Every failure that the library detects. What a caller's own source, sink or callback throws
/// passes through unchanged.
class REFRAIN_API Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}

  [[nodiscard]] ErrorCode code() const noexcept { return code_; }

 private:
  ErrorCode code_;
};

/// For decoders: rejects the data being decoded.
[[noreturn]] inline void throw_corrupt(const std::string& cause) {
  throw Error(ErrorCode::corrupt, "damaged archive: " + cause);
}

}  // namespace refrain
