# The command line. Each source file under commands/ is one command.

find_package(CLI11 REQUIRED)
find_package(glog 0.6 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

# The checks behind check-module, with the inputs and brute-force twins under support/ that the tests
# and the fuzzers use too.
add_library(refrain_conformance OBJECT)
refrain_add_sources(refrain_conformance conformance)
target_include_directories(refrain_conformance PUBLIC . conformance)
target_link_libraries(refrain_conformance PUBLIC refrain_objects)
target_compile_options(refrain_conformance PRIVATE -O1)

# All of the command but main(), so that the manual can be derived from it.
add_library(refrain_cli OBJECT)
foreach(folder analysis arguments commands compare files process reports)
  refrain_add_sources(refrain_cli ${folder})
endforeach()
target_include_directories(refrain_cli PUBLIC .)
target_link_libraries(refrain_cli PUBLIC refrain_objects PRIVATE CLI11::CLI11 glog::glog nlohmann_json::nlohmann_json)
# Most of CLI11 and nlohmann-json is instantiated in these two files, which have no hot loop.
set_source_files_properties(arguments/parse.cpp reports/json.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS ${refrain_light_optimization})

if(REFRAIN_SANITIZE_THREADS)
  # Races do not depend on optimization, and only the library's speed matters for the search.
  target_compile_options(refrain_conformance PRIVATE -O0)
  target_compile_options(refrain_cli PRIVATE -O0)
endif()

add_executable(refrain_command main.cpp)
set_target_properties(refrain_command PROPERTIES
  OUTPUT_NAME refrain RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(refrain_command PRIVATE refrain_objects refrain_conformance refrain_cli)
target_link_options(refrain_command PRIVATE LINKER:--as-needed LINKER:--gc-sections)
# A plugin that uses refrain/text.hpp finds it in the command. Only what is marked REFRAIN_API is visible.
target_link_options(refrain_command PRIVATE
  "LINKER:--export-dynamic-symbol=_ZN7refrain*" "LINKER:--export-dynamic-symbol=_ZNK7refrain*")
# Under this name it is `refrain -dcf`.
file(CREATE_LINK refrain "${PROJECT_BINARY_DIR}/refraincat" SYMBOLIC)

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
configure_file(arguments/commands.cpp.in generated/commands.cpp @ONLY)
target_sources(refrain_cli PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated/commands.cpp")

# The man page and the shell completions: templates under etc/, filled in from the commands' own usage.
add_executable(refrain_manual_writer)
refrain_add_sources(refrain_manual_writer manual)
target_link_libraries(refrain_manual_writer PRIVATE refrain_objects refrain_conformance refrain_cli)
target_compile_options(refrain_manual_writer PRIVATE ${refrain_light_optimization})
foreach(template refrain.1 completions/refrain.bash completions/refrain.zsh completions/refrain.fish)
  cmake_path(GET template FILENAME page)
  add_custom_command(OUTPUT ${page} VERBATIM
    COMMAND refrain_manual_writer "${PROJECT_SOURCE_DIR}/etc/${template}.in" ${page}
    DEPENDS refrain_manual_writer "${PROJECT_SOURCE_DIR}/etc/${template}.in")
  list(APPEND manual_pages ${page})
endforeach()
file(CREATE_LINK refrain.1 "${CMAKE_CURRENT_BINARY_DIR}/refraincat.1" SYMBOLIC)
add_custom_target(refrain_manual ALL DEPENDS ${manual_pages})
