# What "cmake --install" copies, and the Debian package that CPack makes of it.

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/cutwind")
set(data_dir "${CMAKE_INSTALL_DATADIR}/cutwind")

install(TARGETS cutwind)
install(TARGETS cutwind_library EXPORT cutwind-targets)

file(STRINGS cmake/public-headers.txt public_headers REGEX "^[^#]")
set_property(DIRECTORY APPEND
  PROPERTY CMAKE_CONFIGURE_DEPENDS cmake/public-headers.txt)
foreach(header ${public_headers})
  set(file "${PROJECT_BINARY_DIR}/include/${header}")
  if(NOT EXISTS "${file}")
    set(file "include/${header}")
  endif()
  cmake_path(GET header PARENT_PATH folder)
  install(FILES "${file}" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/${folder}")
endforeach()

install(DIRECTORY parameters tutorial DESTINATION "${data_dir}")
install(DIRECTORY doc/ DESTINATION "${CMAKE_INSTALL_DOCDIR}/doc")
install(FILES README.md TYPE DOC OPTIONAL)

install(DIRECTORY scripts/lib/cutwind_plot DESTINATION "${data_dir}"
  PATTERN __pycache__ EXCLUDE)
install(PROGRAMS scripts/python DESTINATION "${data_dir}")
file(RELATIVE_PATH data_from_bin
  "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/cutwind")
configure_file(cmake/cutwind-plot.in package/cutwind-plot @ONLY)
install(PROGRAMS "${PROJECT_BINARY_DIR}/package/cutwind-plot" TYPE BIN)

include(CMakePackageConfigHelpers)
configure_file(cmake/cutwind-config.cmake.in package/cutwind-config.cmake @ONLY)
write_basic_package_version_file(package/cutwind-config-version.cmake
  COMPATIBILITY SameMajorVersion)
install(EXPORT cutwind-targets NAMESPACE cutwind:: DESTINATION "${package_dir}")
install(FILES
  cmake/dependencies.cmake
  "${PROJECT_BINARY_DIR}/package/cutwind-config.cmake"
  "${PROJECT_BINARY_DIR}/package/cutwind-config-version.cmake"
  DESTINATION "${package_dir}")

# dpkg-shlibdeps finds the libraries that the program needs. Open MPI starts a
# helper program even for one rank. The rest serves plots and users' own code.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "cutwind" CACHE STRING "The package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Solves linear transport in one to three dimensions with a discontinuous
Galerkin method and domain of dependence stabilization.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-vtk9")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "cmake, g++, libdeal.ii-dev, libhwy-dev, libmuparser-dev, libpng-dev, libtiff-dev, lld")
include(CPack)
