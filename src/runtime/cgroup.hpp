// The limits that control groups put on this process, in versions 1 and 2.
#pragma once

#include <cstdint>
#include <string>

namespace refrain {

/// Each gives the tightest limit from the process's group up to the top, or `unlimited`. `root` is put before
/// the paths under /proc and /sys.
std::uint64_t cgroup_memory(const std::string& root = "");
/// The CPU quota, rounded up to whole cores.
std::uint64_t cgroup_cores(const std::string& root = "");

}  // namespace refrain
