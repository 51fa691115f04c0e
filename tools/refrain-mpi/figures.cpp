#include "figures.hpp"

#include <sys/resource.h>

#include <algorithm>

#include "io/bytes.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cluster {

uint64_t peak_memory() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<uint64_t>(usage.ru_maxrss) * KiB;
}

std::string figures_text(std::span<const Figures> ranks) {
  std::vector<cli::Definition> lines;
  const auto add = [&]<typename Value>(const char* name, Value Figures::* figure, const auto& show) {
    Value sum = 0;
    for (const Figures& rank : ranks) sum += rank.*figure;
    lines.push_back({name, show(std::ranges::max(ranks, {}, figure).*figure) + " in the largest rank, " +
                               show(sum) + " in all"});
  };
  add("read", &Figures::read, readable_size);
  add("written", &Figures::written, readable_size);
  add("sent", &Figures::sent, readable_size);
  add("CPU outside MPI", &Figures::cpu_seconds, [](double seconds) { return decimal(seconds, 2) + " s"; });
  add("peak memory", &Figures::peak_memory, readable_size);
  return cli::definition_list(lines);
}

// It holds only numbers, which is not worth the time that a JSON library takes to compile.
std::string figures_json(std::span<const Figures> ranks) {
  std::vector<std::string> objects;
  for (const Figures& rank : ranks) {
    objects.push_back(
        "  {\"read\": " + std::to_string(rank.read) + ", \"written\": " + std::to_string(rank.written) +
        ", \"sent\": " + std::to_string(rank.sent) + ", \"cpu_seconds\": " + decimal(rank.cpu_seconds, 4) +
        ", \"peak_memory\": " + std::to_string(rank.peak_memory) + "}");
  }
  return "[\n" + join(objects, ",\n") + "\n]\n";
}

}  // namespace refrain::cluster
