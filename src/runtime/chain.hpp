#pragma once

#include <functional>
#include <span>

#include "refrain/io.hpp"

namespace refrain {

using Filter = std::function<void(Source&, Sink&)>;

/// Runs filters like a shell pipeline: each on its own thread, with small buffers between them.
/// At most `threads` of them and of their tasks run at a time. Throws the failure that came first.
/// If the system refuses a thread, they run one after the other, with temporary files between them.
void run_chain(std::span<const Filter> filters, Source& in, Sink& out, unsigned threads);

/// The memory of each link between two filters.
inline constexpr std::size_t chain_link_memory = std::size_t{1} << 20;

}  // namespace refrain
