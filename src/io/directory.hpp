#pragma once

#include <string>

namespace refrain {

/// The directory that holds `path`, with a slash at its end.
std::string directory_of(const std::string& path);

/// Waits until the name `path` is on the disk.
void sync_directory_of(const std::string& path);

}  // namespace refrain
