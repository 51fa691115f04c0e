#pragma once

#include <functional>
#include <optional>
#include <string>

#include "refrain/refrain.hpp"
#include "support/texts.hpp"

namespace refrain::test {

/// Behaves like a pipe: reads are short, the size is unknown, and nothing can be read twice.
class PipeSource final : public Source {
 public:
  explicit PipeSource(Bytes bytes, size_t most = 4099) : bytes_(bytes), most_(most) {}

  size_t read(MutableBytes out) override { return bytes_.read(out.first(std::min(out.size(), most_))); }

 private:
  MemorySource bytes_;
  size_t most_;
};

/// The code of the Error that `work` throws, if it does.
std::optional<ErrorCode> error_of(const std::function<void()>& work);

/// Whether it is one of the errors with which a bad archive may be refused.
bool blames_the_data(const Error& error);

/// Whether the text comes back. A plain bool keeps Catch2 from printing megabytes.
bool round_trips(const Text& plain, const Options& options);

/// The payload of a one-member archive, and the same archive with another payload behind valid
/// container checksums. This is how tests reach a decoder with damaged input.
Text payload_of(const Text& archive);
Text with_payload(const Text& archive, const Text& payload);
/// The resolved spec of a one-member archive.
std::string spec_of(const Text& archive);

}  // namespace refrain::test
