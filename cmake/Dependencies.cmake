# The libraries that the library links. tools/dev/build lists their Debian packages.

include(CheckCXXSourceCompiles)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(refrain_linked REQUIRED IMPORTED_TARGET libzstd liblzma libxxhash libisal libdivsufsort libdivsufsort64)
# Only Highway's headers are used; see src/simd/dispatch.hpp.
find_path(REFRAIN_HIGHWAY_INCLUDE hwy/highway.h REQUIRED)
find_path(REFRAIN_SDSL_INCLUDE sdsl/int_vector.hpp REQUIRED)
# The shared sdsl fills tables for 10 ms whenever it is loaded, which alone is half of the 20 ms allowed for
# a small file. The static one brings only what is used, but is not position-independent, so it serves only programs.
find_library(REFRAIN_SDSL_LIBRARY NAMES libsdsl.a sdsl REQUIRED)
find_library(REFRAIN_SDSL_SHARED_LIBRARY sdsl REQUIRED)

add_library(refrain_dependencies INTERFACE)
target_include_directories(refrain_dependencies SYSTEM INTERFACE "${REFRAIN_HIGHWAY_INCLUDE}" "${REFRAIN_SDSL_INCLUDE}")
target_link_libraries(refrain_dependencies INTERFACE
  "$<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${REFRAIN_SDSL_LIBRARY},${REFRAIN_SDSL_SHARED_LIBRARY}>"
  PkgConfig::refrain_linked Threads::Threads ${CMAKE_DL_LIBS})

# xxHash chooses its vector code at run time only on x86, and only if it was built to.
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::refrain_linked)
check_cxx_source_compiles([[
  #include <xxh_x86dispatch.h>
  int main() { return XXH3_64bits_dispatch("", 0) == 0; }
]] REFRAIN_XXHASH_DISPATCH)
unset(CMAKE_REQUIRED_LIBRARIES)
if(REFRAIN_XXHASH_DISPATCH)
  target_compile_definitions(refrain_dependencies INTERFACE REFRAIN_XXHASH_DISPATCH)
endif()

# Only refrain-mpi links it, and uses only its C interface.
if(REFRAIN_COMMAND AND REFRAIN_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
