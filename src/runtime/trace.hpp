// The places at which tools/dev/trace records how tasks depend on each other. They are empty unless the build
// has -DREFRAIN_TRACE=ON.
#pragma once

#ifdef REFRAIN_TRACE
#include "trace/trace.hpp"
#else

#include <cstdint>
#include <string_view>
#include <typeinfo>

namespace refrain::trace {

inline void begin_phase(std::string_view /*name*/) {}
inline void end_phase() {}

struct Fork {
  void open(const std::type_info& /*body*/) {}
};
struct Task {
  explicit Task(Fork& /*fork*/) {}
};
using Join = Task;
struct Counter {
  void raise_to(std::uint64_t /*count*/) {}
  void need(std::uint64_t /*count*/) {}
};

}  // namespace refrain::trace

#endif
