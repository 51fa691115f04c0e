# Warnings, sanitizers, and how source files are found and grouped.

add_library(refrain_settings INTERFACE)
target_compile_options(refrain_settings INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wnon-virtual-dtor
  $<$<BOOL:${REFRAIN_WERROR}>:-Werror>
  # GCC 12 reports these inside std::string and std::vector for correct code (GCC bug 105329).
  $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-stringop-overflow>
  # In a unity build GCC takes every source file for a header.
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

# Code without hot loops gets little optimization, which saves much compile time. Clang takes -Og to mean -O1.
set(refrain_light_optimization $<IF:$<CXX_COMPILER_ID:GNU>,-Og,-O0>)

if(REFRAIN_SANITIZE)
  target_compile_options(refrain_settings INTERFACE
    -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_link_options(refrain_settings INTERFACE -fsanitize=address,undefined)
  # Large arrays are mapped, not allocated, so only the library's own bounds checks guard them.
  target_compile_definitions(refrain_settings INTERFACE _GLIBCXX_ASSERTIONS REFRAIN_SANITIZE)
endif()

if(REFRAIN_SANITIZE_THREADS)
  target_compile_options(refrain_settings INTERFACE -fsanitize=thread)
  target_link_options(refrain_settings INTERFACE -fsanitize=thread)
  target_compile_definitions(refrain_settings INTERFACE REFRAIN_SANITIZE REFRAIN_SANITIZE_THREADS)
endif()

if(REFRAIN_FUZZ)
  # Edge counters alone barely slow the tests, so one build can serve both the tests and the fuzzers.
  set(refrain_coverage $<$<CXX_COMPILER_ID:Clang>:-fsanitize-coverage=inline-8bit-counters,pc-table>)
endif()

# Adds every .cpp file below `folder`, except those that match the regular expression after EXCLUDE.
# The files of one folder form one unity group, so their file-local names must differ. Vector kernels
# include themselves once for each instruction set, and stay apart.
function(refrain_add_sources target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
    "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp")
  cmake_parse_arguments(PARSE_ARGV 2 given "" EXCLUDE "")
  if(given_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "${given_EXCLUDE}")
  endif()
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${REFRAIN_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH group)
    if(NOT group STREQUAL "src/simd")
      string(MAKE_C_IDENTIFIER "in_${group}" group)
      set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
    endif()
  endforeach()
endfunction()
