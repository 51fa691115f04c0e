# The extension module of the Python package, with all of the library inside it. build_backend.py builds it.

add_library(refrain_python MODULE)
refrain_add_sources(refrain_python native)
target_include_directories(refrain_python SYSTEM PRIVATE "${REFRAIN_PYTHON_INCLUDE}")
# The stable ABI, so that one build serves every Python from 3.11 on.
target_compile_definitions(refrain_python PRIVATE Py_LIMITED_API=0x030B0000 PY_SSIZE_T_CLEAN)
target_link_libraries(refrain_python PRIVATE refrain_objects)
# Only the module's entry point is exported, so that it cannot clash with a librefrain in the same process.
target_link_options(refrain_python PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/native/exports.map"
  LINKER:--as-needed LINKER:--gc-sections $<$<CONFIG:Release>:-s>)
set_target_properties(refrain_python PROPERTIES PREFIX "" OUTPUT_NAME _native SUFFIX .abi3.so)
