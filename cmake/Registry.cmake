# Turns registry.json into the table of built-in modules.

function(refrain_add_registry target registry)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${registry}")
  cmake_path(GET registry PARENT_PATH base)
  file(READ "${registry}" json)

  string(JSON count LENGTH "${json}" modules)
  math(EXPR last "${count} - 1")
  foreach(i RANGE ${last})
    foreach(field kind name source)
      string(JSON ${field} GET "${json}" modules ${i} ${field})
    endforeach()
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY "${base}")
    target_sources(${target} PRIVATE "${source}")
    string(APPEND declarations "REFRAIN_MODULE(${kind}, ${name});\n")
    string(APPEND entries "      ModuleEntry{Kind::${kind}, \"${name}\", refrain_module_${kind}_${name}},\n")
  endforeach()

  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/built_in.cpp.in" generated/built_in.cpp @ONLY)
  target_sources(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated/built_in.cpp")
endfunction()
