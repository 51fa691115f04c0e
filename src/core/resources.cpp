#include "core/resources.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "core/cgroup.hpp"
#include "core/parallel.hpp"
#include "core/units.hpp"

namespace refrain {
namespace {

uint64_t page_bytes() { return static_cast<uint64_t>(sysconf(_SC_PAGESIZE)); }

}  // namespace

unsigned available_cores() {
  cpu_set_t allowed;
  const long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                         : sysconf(_SC_NPROCESSORS_ONLN);
  return static_cast<unsigned>(std::max(cores, 1L));
}

uint64_t available_memory() {
  static const uint64_t machine =
      std::min(static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * page_bytes(), cgroup_memory());
  rlimit address_space{};
  return getrlimit(RLIMIT_AS, &address_space) == 0 ? std::min<uint64_t>(machine, address_space.rlim_cur)
                                                   : machine;
}

uint64_t resident_memory() {
  uint64_t total_pages = 0;
  uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * page_bytes();
}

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
