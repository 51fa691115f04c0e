// The command line of refrain-mpi.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cluster/compress.hpp"

namespace refrain::cluster {

struct Request {
  /// If this is not empty, it is only to be printed.
  std::string answer;

  bool decompresses = false;
  std::string input;
  std::string output;
  bool force = false;
  /// Nothing when decompressing.
  std::optional<MemberRequest> member;
  /// For each rank. Without a limit, the ranks on a machine share its memory evenly.
  std::optional<uint64_t> memory;
  unsigned threads = 1;
  std::string statistics_path;
  bool quiet = false;
  bool verbose = false;
};

/// Throws ErrorCode::misuse for what it does not understand or does not support.
Request parse_request(const std::vector<std::string>& words);

}  // namespace refrain::cluster
