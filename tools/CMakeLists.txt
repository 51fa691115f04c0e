# The command line. Each source file under commands/ is one command; what they share is under cli/.

find_package(CLI11 REQUIRED)
find_package(glog 0.6 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

add_executable(refrain_command)
set_target_properties(refrain_command PROPERTIES
  OUTPUT_NAME refrain RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
refrain_add_sources(refrain_command cli)
refrain_add_sources(refrain_command commands)
target_include_directories(refrain_command PRIVATE .)
# A small file's time goes mostly into loading. So zstd's static archive, where there is one, goes ahead
# of the shared library, which --as-needed then drops.
find_library(REFRAIN_ZSTD_ARCHIVE libzstd.a)
if(REFRAIN_ZSTD_ARCHIVE)
  target_link_libraries(refrain_command PRIVATE "${REFRAIN_ZSTD_ARCHIVE}")
endif()
target_link_libraries(refrain_command PRIVATE
  refrain_objects CLI11::CLI11 nlohmann_json::nlohmann_json)
target_link_options(refrain_command PRIVATE LINKER:--as-needed LINKER:--gc-sections)
# These hold the large header-only libraries and no hot loop.
set_source_files_properties(cli/parse.cpp cli/json.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Og)

# Loaded for -v. The command looks for it beside itself, and in ../lib/refrain for an installed copy.
add_library(refrain_logger MODULE logger/logger.cpp)
set_target_properties(refrain_logger PROPERTIES
  PREFIX "" OUTPUT_NAME refrain-logger SUFFIX .module LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_include_directories(refrain_logger PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(refrain_logger PRIVATE refrain_settings glog::glog)
add_dependencies(refrain_command refrain_logger)

# commands/index/sa.cpp is `index sa`, and commands/check_module.cpp is `check-module`.
file(GLOB_RECURSE command_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/commands" commands/*.cpp)
foreach(file IN LISTS command_files)
  cmake_path(REMOVE_EXTENSION file)
  string(MAKE_C_IDENTIFIER "${file}" identifier)
  string(REPLACE "/" " " words "${file}")
  string(REPLACE "_" "-" words "${words}")
  string(APPEND command_declarations "REFRAIN_COMMAND(${identifier});\n")
  string(APPEND command_entries "      CommandEntry{\"${words}\", refrain_command_${identifier}},\n")
endforeach()
configure_file(cli/commands.cpp.in generated/commands.cpp @ONLY)
target_sources(refrain_command PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated/commands.cpp")
