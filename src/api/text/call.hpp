// What the functions of refrain/text.hpp share.
#pragma once

#include <optional>

#include "runtime/job.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"

namespace refrain {

/// The caller's context, with the machine's limits in place of those that it leaves open.
inline Context settled(Context context) {
  static const uint64_t machine_memory = default_memory();
  if (context.memory == unlimited) context.memory = machine_memory;
  context.memory = std::min(context.memory, max_content_size);
  static const unsigned cores = available_cores();
  if (context.threads == 0 || context.threads > cores) context.threads = cores;
  return context;
}

/// Returns work(context), run on the caller's share of the threads.
template <typename Work>
auto run_text_call(const Context& given, const Work& work) {
  const Context context = settled(given);
  std::optional<decltype(work(context))> result;
  guard_allocation([&] { with_threads(context, [&] { result.emplace(work(context)); }); });
  // with_threads() has run the work, or has thrown.
  return std::move(*result);  // NOLINT(bugprone-unchecked-optional-access)
}

/// Collects the `count` numbers that stream(take, context) passes on, and counts them against the memory.
template <typename Stream>
std::vector<uint64_t> collect_numbers(uint64_t count, const Context& given, const Stream& stream) {
  const Context context = settled(given);
  const uint64_t size = count * sizeof(uint64_t);
  require_memory(context, size, "the result");
  std::vector<uint64_t> all;
  guard_allocation([&] { all.reserve(count); });
  stream([&](std::span<const uint64_t> batch) { all.insert(all.end(), batch.begin(), batch.end()); },
         context.with_memory(context.memory - size));
  return all;
}

}  // namespace refrain
