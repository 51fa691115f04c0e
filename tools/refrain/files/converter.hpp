#pragma once

#include "arguments/command.hpp"
#include "files/conversion_request.hpp"
#include "files/growing_archive.hpp"
#include "files/output.hpp"
#include "files/verify.hpp"
#include "reports/archive_info.hpp"

namespace refrain::cli {

/// `compress`, `decompress` and `test`, which -d and -t turn into one another.
class Converter final : public Command {
 public:
  using Mode = ConversionRequest::Mode;

  explicit Converter(Mode mode) : request_(mode) {}

  Usage usage() override;
  void run(Invocation& invocation, const std::vector<std::string>& paths) override;

 private:
  [[nodiscard]] std::string output_path(Input& input) const;
  [[nodiscard]] bool passes_through(const Input& input) const;
  [[nodiscard]] VerifiedSource::Checks checks_for(Input& input, bool removes) const;
  const Options& with_request(Options& options) const;

  void process(Invocation& invocation, Input& input);
  void list(Input& input);
  void convert(Invocation& invocation, Input& input) const;
  void encode(Invocation& invocation, Input& input, VerifiedSource& content, Output& output) const;
  void encode_to(Invocation& invocation, Input& input, Source& in, Sink& out) const;
  void append_to(Invocation& invocation, Input& input, GrowingArchive& archive) const;
  void repair_to(Invocation& invocation, Input& input, Output& output) const;
  /// `output` is null for a test.
  void run_decoding(Invocation& invocation, Input& input, Output* output,
                    const std::function<void(const Options&)>& work) const;
  void test(Invocation& invocation, Input& input) const;
  /// Returns false if the content had to be salvaged.
  bool decode(Invocation& invocation, Input& input, Output& output) const;

  ConversionRequest request_;
  ArchiveListing listing_;
  std::optional<GrowingArchive> growing_;
};

}  // namespace refrain::cli
