#pragma once

#include "refrain/io.hpp"

namespace refrain::container {

/// Whether a file that does not start like an archive is one whose start is damaged. One that merely holds
/// archives, as a tar file does, is not.
bool is_archive_with_lost_start(RandomSource& file);

}  // namespace refrain::container
