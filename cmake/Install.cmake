# What `cmake --install` copies, and the Debian package that `cpack` makes of it.

include(CMakePackageConfigHelpers)

install(TARGETS refrain_library refrain_plugin EXPORT refrain)
install(DIRECTORY include/refrain TYPE INCLUDE)

# The library's dependencies are all private, so the exported targets are the whole package file.
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/refrain")
install(EXPORT refrain NAMESPACE refrain:: FILE refrainConfig.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(refrainConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/refrainConfigVersion.cmake" DESTINATION "${package_folder}")

# Relative to the file itself, since the prefix may be chosen as late as at installation.
file(RELATIVE_PATH headers_from_pc_file "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(etc/refrain.pc.in refrain.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/refrain.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

# The README and docs/ keep their places relative to each other, so that the links between them work.
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CHANGELOG.md TYPE DOC)
install(DIRECTORY etc/examples etc/plugin TYPE DOC PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)

if(REFRAIN_COMMAND)
  install(TARGETS refrain_command)
  if(TARGET refrain_mpi)
    install(TARGETS refrain_mpi OPTIONAL COMPONENT mpi)
  endif()
  install(FILES "${PROJECT_BINARY_DIR}/refraincat" TYPE BIN)
  install(FILES etc/refrain.magic DESTINATION "${CMAKE_INSTALL_DATADIR}/refrain" RENAME magic)
  install(FILES etc/refrain.mime.xml DESTINATION "${CMAKE_INSTALL_DATADIR}/mime/packages" RENAME refrain.xml)

  set(manual "${PROJECT_BINARY_DIR}/tools/refrain/refrain")
  install(FILES "${manual}.1" "${manual}cat.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  install(FILES "${manual}.bash" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME refrain)
  install(FILES "${manual}.fish" DESTINATION "${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d")
  # Debian's zsh searches site-functions only under /usr/local, and vendor-completions only under /usr.
  foreach(folder site-functions vendor-completions)
    install(FILES "${manual}.zsh" DESTINATION "${CMAKE_INSTALL_DATADIR}/zsh/${folder}" RENAME _refrain)
  endforeach()
endif()

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CPACK_PACKAGE_CONTACT)
    # The maintainer of a package is whoever builds it, or failing that the author of the last commit.
    execute_process(COMMAND sh -c "git var GIT_AUTHOR_IDENT || git log -1 --format='%an <%ae>'"
      WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" OUTPUT_VARIABLE identity ERROR_QUIET)
    string(REGEX MATCH "^[^>]*>" CPACK_PACKAGE_CONTACT "${identity}")
  endif()
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  # Without refrain-mpi, so that the package does not depend on MPI. A cluster builds that against its own.
  set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};${PROJECT_NAME};Unspecified;/")
  set(CPACK_PACKAGE_DESCRIPTION
    "The refrain command, the shared library with its C and C++ headers, and the\nheaders for writing plugins.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION utils)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # This also has the package run ldconfig.
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  include(CPack)
endif()
