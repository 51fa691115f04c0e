# refrain-mpi. What is under cluster/ needs no MPI, so the tests run it with threads as its ranks.

add_library(refrain_cluster OBJECT EXCLUDE_FROM_ALL)
refrain_add_sources(refrain_cluster cluster)
target_include_directories(refrain_cluster PUBLIC .)
target_link_libraries(refrain_cluster PUBLIC refrain_objects)

if(MPI_CXX_FOUND)
  add_executable(refrain_mpi main.cpp figures.cpp mpi_communicator.cpp request.cpp)
  set_target_properties(refrain_mpi PROPERTIES
    OUTPUT_NAME refrain-mpi RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" UNITY_BUILD ${REFRAIN_UNITY})
  target_link_libraries(refrain_mpi PRIVATE
    refrain_objects refrain_conformance refrain_cli refrain_cluster MPI::MPI_CXX)
  target_link_options(refrain_mpi PRIVATE LINKER:--as-needed LINKER:--gc-sections)
  target_compile_options(refrain_mpi PRIVATE ${refrain_light_optimization})
endif()
