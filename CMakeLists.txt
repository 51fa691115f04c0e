cmake_minimum_required(VERSION 3.25)
project(refrain VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Lossless compression of large repetitive data, and a Lempel-Ziv framework")

option(REFRAIN_TESTS "Build the tests" OFF)
option(REFRAIN_WERROR "Treat warnings as errors" OFF)
option(REFRAIN_UNITY "Compile each folder as one unit: quicker from scratch, slower after an edit" ON)
option(REFRAIN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Registry.cmake)

# The library's code with its internal headers, which the command and the tests link directly.
add_library(refrain_objects OBJECT)
refrain_add_sources(refrain_objects src)
refrain_add_registry(refrain_objects "${PROJECT_SOURCE_DIR}/registry.json")
target_include_directories(refrain_objects PUBLIC include src)
target_compile_definitions(refrain_objects PRIVATE REFRAIN_BUILT_IN)
set_property(SOURCE src/api/modules.cpp APPEND PROPERTY COMPILE_DEFINITIONS "REFRAIN_VERSION=\"${PROJECT_VERSION}\"")
target_link_libraries(refrain_objects PUBLIC refrain_settings refrain_dependencies)

add_subdirectory(tools)
if(REFRAIN_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
