// What the machine offers, and refusing work that does not fit.
#pragma once

#include <functional>
#include <string_view>

#include "io/buffer.hpp"
#include "refrain/context.hpp"

namespace refrain {

/// The cores that this process may run on.
unsigned available_cores();
/// The lower of `ulimit -d` and `ulimit -v`, or `unlimited`.
uint64_t mapping_limit();
/// default_memory() for each of `processes` that share the physical memory and the limit of the cgroup.
/// Each has a mapping_limit() of its own.
uint64_t default_memory_among(uint64_t processes);
uint64_t page_bytes();
uint64_t resident_memory();

/// The context for the next step, when `held` bytes of its memory are still in use.
inline Context without(const Context& context, uint64_t held) {
  return context.with_memory(saturating_subtract(context.memory, held));
}

/// Throws ErrorCode::memory_limit with the estimate if `needed` passes context.memory. `way_out`
/// names what the user can do besides raising the limit, such as "use a smaller block".
void require_memory(const Context& context, uint64_t needed, std::string_view what,
                    std::string_view way_out = {});

/// Reads all of `in`. `check(size)` throws if that many bytes are too many. It gets the size hint
/// before anything is read, and the true size again and again as it grows.
Buffer read_whole(Source& in, const std::function<void(uint64_t)>& check, const Context& context = {});

}  // namespace refrain
