// How to compress, as the users of the command and of the bindings say it.
#pragma once

#include "refrain/refrain.hpp"

namespace refrain {

bool level_inflates(int level);

/// Puts the stage `inflate` before a spec or takes it away, and returns the value for Options::spec. An empty
/// `spec` stands for the level, here and in the result.
std::string with_inflate(int level, const std::string& spec, bool wanted);

/// What is left unset has its default in a new archive, and follows the last member in an addition.
struct Choices {
  std::optional<int> level{};
  std::string spec{};
  std::optional<bool> inflate{};
  std::optional<double> recovery{};

  [[nodiscard]] Options applied_to(Options options) const;
  void compress(Source& in, Sink& out, const Options& options) const;
  void append(const std::string& path, Source& in, const Options& options, const Warn& warn) const;
};

}  // namespace refrain
