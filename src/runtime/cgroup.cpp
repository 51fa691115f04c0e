#include "runtime/cgroup.hpp"

#include <algorithm>
#include <fstream>
#include <vector>

#include "io/bytes.hpp"

namespace refrain {
namespace {

// The folders of the groups that may limit the process for `controller`. Not all need exist: a container
// often sees its own group as the top, under a path that the host gave it.
std::vector<std::string> group_folders(const std::string& root, const std::string& controller) {
  std::vector<std::string> folders;
  std::ifstream groups(root + "/proc/self/cgroup");
  // A line is NUMBER:CONTROLLER,...:PATH. That of version 2 names no controllers.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    std::string top = root + "/sys/fs/cgroup";
    if (!controllers.empty()) {
      if (("," + controllers + ",").find("," + controller + ",") == std::string::npos) continue;
      top += "/" + controller;
    }
    for (size_t end = 0; end != std::string::npos; end = path.find('/', end + 1))
      folders.push_back(top + path.substr(0, end));
    if (path != "/") folders.push_back(top + path);
  }
  return folders;
}

// The numbers with which a file starts. It has none if it is missing, or says "max" or -1 for no limit.
std::vector<uint64_t> limits_in(const std::string& path) {
  std::vector<uint64_t> numbers;
  std::ifstream file(path);
  for (int64_t number = 0; file >> number && number >= 0;) numbers.push_back(static_cast<uint64_t>(number));
  return numbers;
}

}  // namespace

uint64_t cgroup_memory(const std::string& root) {
  uint64_t tightest = unlimited;
  for (const std::string& folder : group_folders(root, "memory")) {
    // Past memory.high a process is not ended, but slowed down so much that it seems to hang.
    for (const char* const file : {"/memory.max", "/memory.high", "/memory.limit_in_bytes"}) {
      for (const uint64_t limit : limits_in(folder + file)) tightest = std::min(tightest, limit);
    }
  }
  return tightest;
}

uint64_t cgroup_cores(const std::string& root) {
  uint64_t tightest = unlimited;
  for (const std::string& folder : group_folders(root, "cpu")) {
    // Version 2 has the quota and its period in one file, and version 1 in two.
    std::vector<uint64_t> numbers;
    for (const char* const file : {"/cpu.max", "/cpu.cfs_quota_us", "/cpu.cfs_period_us"}) {
      for (const uint64_t number : limits_in(folder + file)) numbers.push_back(number);
    }
    if (numbers.size() == 2 && numbers[0] > 0 && numbers[1] > 0)
      tightest = std::min(tightest, divide_up(numbers[0], numbers[1]));
  }
  return tightest;
}

}  // namespace refrain
