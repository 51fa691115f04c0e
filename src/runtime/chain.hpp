#pragma once

#include <functional>
#include <span>

#include "refrain/io.hpp"

namespace refrain {

using Filter = std::function<void(Source&, Sink&)>;

/// Runs filters like a shell pipeline: each on its own thread, with small buffers between them.
/// They share the pool of the with_threads() around the call. Throws the failure that came first.
/// If the system refuses a thread, they run one after the other, with temporary files between them.
void run_chain(std::span<const Filter> filters, Source& in, Sink& out);

/// The memory of each link between two filters.
inline constexpr std::size_t chain_link_memory = std::size_t{1} << 20;

}  // namespace refrain
