# One libFuzzer program for all targets, which saves linking each. tools/dev/fuzz builds and runs it.

add_executable(refrain_fuzzer EXCLUDE_FROM_ALL)
refrain_add_sources(refrain_fuzzer .)
# The readers of lists belong to the command, of which they need only its quoting.
foreach(source analysis/lists reports/text)
  target_sources(refrain_fuzzer PRIVATE "${PROJECT_SOURCE_DIR}/tools/refrain/${source}.cpp")
  set_source_files_properties("${PROJECT_SOURCE_DIR}/tools/refrain/${source}.cpp" PROPERTIES
    COMPILE_OPTIONS "${refrain_coverage}")
endforeach()
target_include_directories(refrain_fuzzer PRIVATE ..)
target_link_libraries(refrain_fuzzer PRIVATE refrain_objects refrain_conformance)
target_link_options(refrain_fuzzer PRIVATE -fsanitize=fuzzer)
