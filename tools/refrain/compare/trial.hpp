#pragma once

#include "arguments/invocation.hpp"
#include "compare/results.hpp"

namespace refrain::cli {

/// Runs a round trip on Input::random_source(). A failure is part of the result.
Trial run_trial(Invocation& invocation, Input& input, const Contender& contender);

}  // namespace refrain::cli
