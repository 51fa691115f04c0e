#include "runtime/resources.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "runtime/cgroup.hpp"
#include "runtime/parallel.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

uint64_t limit_of(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : unlimited;
}

struct ProcessMemory {
  uint64_t mapped;
  uint64_t resident;
  uint64_t data;
};

// All zero where /proc is missing.
ProcessMemory process_memory_now() {
  std::array<uint64_t, 6> pages{};
  std::ifstream file("/proc/self/statm");
  for (uint64_t& count : pages) file >> count;
  return {.mapped = pages[0] * page_bytes(),
          .resident = pages[1] * page_bytes(),
          .data = pages[5] * page_bytes()};
}

}  // namespace

unsigned available_cores() {
  cpu_set_t allowed;
  const long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                         : sysconf(_SC_NPROCESSORS_ONLN);
  return static_cast<unsigned>(std::max(cores, 1L));
}

uint64_t mapping_limit() { return std::min(limit_of(RLIMIT_AS), limit_of(RLIMIT_DATA)); }

uint64_t default_memory_among(uint64_t processes) {
  static const uint64_t machine =
      std::min(static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * page_bytes(), cgroup_memory());
  uint64_t available = machine / processes;
  if (mapping_limit() != unlimited) {
    // These limits count what is mapped, and a program maps much that it never touches.
    const ProcessMemory taken = process_memory_now();
    available = std::min({available, saturating_subtract(limit_of(RLIMIT_AS), taken.mapped),
                          saturating_subtract(limit_of(RLIMIT_DATA), taken.data)});
  }
  return available / 4 * 3;
}

uint64_t page_bytes() { return static_cast<uint64_t>(sysconf(_SC_PAGESIZE)); }

uint64_t resident_memory() { return process_memory_now().resident; }

void require_memory(const Context& context, uint64_t needed, std::string_view what,
                    std::string_view way_out) {
  if (needed <= context.memory) return;
  throw Error(ErrorCode::memory_limit, std::string(what) + " needs about " + readable_size(needed) +
                                           " of memory, but the limit leaves it " +
                                           readable_size(context.memory) + "; raise --memory" +
                                           (way_out.empty() ? "" : ", or " + std::string(way_out)));
}

Buffer read_whole(Source& in, const std::function<void(uint64_t)>& check, const Context& context) {
  constexpr uint64_t step = 4 * MiB;
  Buffer whole;
  if (const auto hint = in.size_hint()) {
    check(*hint);
    // One spare byte, so that finding the end does not grow the buffer.
    whole.reserve(*hint + 1);
    if (context.threads > 1) {
      // Most of the time goes into the kernel's clearing fresh pages, which threads can share.
      const MutableBytes pages = whole.extend(*hint);
      parallel_for(context, pages.size() / step, [&](size_t part) {
        for (size_t i = 0; i < step; i += 4 * KiB) pages[(part * step) + i] = 0;
      });
      whole.clear();
    }
  }
  for (bool more = true; more;) {
    more = whole.append_from(in, step) == step;
    check(whole.size());
  }
  return whole;
}

}  // namespace refrain
