#include "cluster/written_sources.hpp"

#include <algorithm>

#include "cluster/parts.hpp"

namespace refrain::cluster {

using longrange::Request;

// A parallel file system serves one long read much faster than many short ones.
void read_sources(RandomSource& written, uint64_t end, std::vector<Request>& requests) {
  // Reading across a gap this small costs less than another system call.
  constexpr uint64_t max_gap = 4 * KiB;
  std::ranges::sort(requests, {}, &Request::begin);
  const auto later = std::ranges::lower_bound(requests, end, {}, &Request::begin);
  std::vector<Request> remains;
  Buffer window;
  Range held;
  for (auto next = requests.begin(); next != later; ++next) {
    if (next->end > end) remains.push_back(next->take_from(end));
    if (!next->reverse && next->target.size() > chunk_size) {
      written.read_at(next->begin(), next->target);
      continue;
    }
    if (next->end > held.end) {
      held = {.begin = next->begin(), .end = next->end};
      for (auto other = next;
           other != later && other->begin() <= held.end + max_gap && other->end <= held.begin + chunk_size;
           ++other)
        held.end = std::max(held.end, std::min(other->end, end));
      window.resize(held.size());
      written.read_at(held.begin, window.bytes());
    }
    longrange::deliver(next->target, window.bytes().subspan(next->begin() - held.begin, next->target.size()),
                       next->reverse);
  }
  requests.insert(requests.erase(requests.begin(), later), remains.begin(), remains.end());
}

}  // namespace refrain::cluster
