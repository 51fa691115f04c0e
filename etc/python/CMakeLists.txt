# The extension module of the Python package, with all of the library inside it. setup.py builds it.

# Only the headers, since the interpreter that ran pip may be gone when this folder is next configured. For the same
# reason, what is missing must not stop the other targets.
set(PYBIND11_NOPYTHON ON)
find_package(pybind11 2.10 CONFIG QUIET)
if(NOT pybind11_FOUND OR NOT EXISTS "${REFRAIN_PYTHON_INCLUDE}/Python.h")
  message(WARNING "The Python package needs pybind11 2.10 or later, and Python.h in ${REFRAIN_PYTHON_INCLUDE}")
  return()
endif()

add_library(refrain_python MODULE)
refrain_add_sources(refrain_python native)
target_include_directories(refrain_python SYSTEM PRIVATE "${REFRAIN_PYTHON_INCLUDE}")
target_link_libraries(refrain_python PRIVATE refrain_objects pybind11::headers)
# Only the module's entry point is exported, so that it cannot clash with a librefrain in the same process.
target_link_options(refrain_python PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/native/exports.map"
  LINKER:--as-needed LINKER:--gc-sections $<$<CONFIG:Release>:-s>)
set_target_properties(refrain_python PROPERTIES PREFIX "" OUTPUT_NAME _native)
