# What other projects link: refrain::refrain to use the library, refrain::plugin to extend it.

include(GNUInstallDirs)

add_library(refrain_plugin INTERFACE)
target_include_directories(refrain_plugin INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(refrain_plugin INTERFACE cxx_std_20)
set_target_properties(refrain_plugin PROPERTIES EXPORT_NAME plugin)
add_library(refrain::plugin ALIAS refrain_plugin)

add_library(refrain_library SHARED)
target_link_libraries(refrain_library PUBLIC refrain_plugin PRIVATE refrain_objects)
# Hidden visibility leaves out neither the standard library's templates nor what static archives bring.
# Worker threads and plugins outlive a dlclose(), hence nodelete.
target_link_options(refrain_library PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map"
  LINKER:--as-needed LINKER:--gc-sections LINKER:-z,nodelete)
set_target_properties(refrain_library PROPERTIES OUTPUT_NAME refrain EXPORT_NAME refrain
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LINK_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/exports.map")
add_library(refrain::refrain ALIAS refrain_library)
