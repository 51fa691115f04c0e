// The memory planner. It divides the limit in three steps:
//
//   1. The job reserves what the process and the archive need from its MemoryBudget.
//   2. fit_to_memory() halves tables and blocks in the spec until the stages' needs fit the rest.
//   3. share_memory() gives each stage its need, and a part of what is left over.
//
// Only the second step affects the bytes of an archive, and it does so through the spec alone. A stage
// uses its part of the leftover only to go faster, for example by working on several blocks at once.
// That is why the bytes never depend on the number of threads.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "io/bytes.hpp"
#include "pipeline/pipeline_stage.hpp"

namespace refrain {

/// Stands in for a size that is not known. No built-in stage has larger blocks.
inline constexpr uint64_t large_input = GiB;

/// Who chose the parameters. The planner changes fewer of those that a user chose.
enum class ChosenBy { user, level };

/// The spec to compress with. `size` is that of the input, if it is known. A spec that cannot be made to
/// fit comes back as small as it gets, for share_memory() to refuse.
Spec fit_to_memory(Spec resolved, ChosenBy chosen_by, uint64_t memory, std::optional<uint64_t> size);

/// If fitting `wanted` has probably made the archive much larger, the memory in which it stays whole.
std::optional<uint64_t> memory_worth_having(Spec wanted, Spec fitted, uint64_t size, uint64_t archive_size);

/// What the stages need together for `size` plain bytes.
uint64_t least_memory(const Spec& resolved, Direction direction, uint64_t size);

/// The bytes for each stage. Throws ErrorCode::memory_limit if their needs do not fit. `size` is that of
/// the plain input, or 0 if it is not known.
std::vector<uint64_t> share_memory(std::span<const PipelineStage> stages, Direction direction,
                                   uint64_t memory, uint64_t size);

}  // namespace refrain
