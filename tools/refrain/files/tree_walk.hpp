#pragma once

#include <functional>
#include <string>

#include "arguments/invocation.hpp"

namespace refrain::cli {

/// Calls `visit` for each regular file under `directory`, in the order of the names. Symbolic links are not
/// followed. What cannot be listed is reported as a failure of `invocation`.
void walk_tree(const std::string& directory, Invocation& invocation,
               const std::function<void(const std::string& path)>& visit);

}  // namespace refrain::cli
