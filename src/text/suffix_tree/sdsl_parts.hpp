// The structures taken from sdsl. None of them uses files or shared state. Include this only in
// .cpp files of this folder: it is slow to compile, and each unit that has it adds start-up code.
#pragma once

#include <sdsl/bp_support_sada.hpp>
#include <sdsl/sd_vector.hpp>
#include <sdsl/sorted_stack_support.hpp>

namespace refrain {

template <typename Select>
using ParenthesesSupport = sdsl::bp_support_sada<256, 32, sdsl::rank_support_v5<>, Select>;

}  // namespace refrain
