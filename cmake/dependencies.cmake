# Defines cutwind::dependencies, which stands for all the libraries that cutwind
# uses. The installed package reads this file too.

if(TARGET cutwind::dependencies)
  return()
endif()

# A deal.II that the user names is the only one that counts.
if(NOT DEAL_II_DIR)
  set(DEAL_II_DIR "$ENV{DEAL_II_DIR}")
endif()
if(DEAL_II_DIR)
  unset(deal.II_DIR CACHE)
  find_package(deal.II 9.4 QUIET PATHS "${DEAL_II_DIR}" NO_DEFAULT_PATH)
  if(NOT deal.II_FOUND)
    message(FATAL_ERROR
      "DEAL_II_DIR is \"${DEAL_II_DIR}\", which holds no deal.II 9.4 or later.")
  endif()
else()
  find_package(deal.II 9.4 QUIET HINTS "${CUTWIND_DEAL_II_HINT}")
  if(NOT deal.II_FOUND)
    message(FATAL_ERROR
      "cutwind needs deal.II 9.4 or later. Install it, or set DEAL_II_DIR.")
  endif()
endif()

foreach(feature LAPACK MPI P4EST TRILINOS ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR
      "cutwind needs DEAL_II_WITH_${feature}=ON, "
      "which the deal.II in ${deal.II_DIR} lacks.")
  endif()
endforeach()

# deal.II's Debug and Release libraries differ in their binary interface, so a
# project that uses the installed cutwind gets the one it was built with.
if(NOT CUTWIND_DEAL_II_FLAVOR)
  if(NOT DEAL_II_BUILD_TYPE MATCHES "Release" OR
     (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
    set(CUTWIND_DEAL_II_FLAVOR DEBUG)
  else()
    set(CUTWIND_DEAL_II_FLAVOR RELEASE)
  endif()
endif()
include("${DEAL_II_TARGET_CONFIG}")

find_package(hwy REQUIRED)
find_package(muparser 2.3.3 REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)

# The Boost that comes with deal.II lacks these two.
foreach(header endian/conversion.hpp locale/utf.hpp)
  string(MAKE_C_IDENTIFIER "CUTWIND_BOOST_${header}" found)
  find_path(${found} boost/${header} HINTS ${DEAL_II_INCLUDE_DIRS})
  if(NOT ${found})
    message(FATAL_ERROR
      "cutwind needs <boost/${header}>. Build deal.II with an installed Boost.")
  endif()
endforeach()

# deal.II's headers must see the instruction set that it was built for.
separate_arguments(machine_flags UNIX_COMMAND
  "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${CUTWIND_DEAL_II_FLAVOR}}")
list(FILTER machine_flags INCLUDE REGEX "^-(m|x[A-Z])")

add_library(cutwind::dependencies INTERFACE IMPORTED)
target_compile_options(cutwind::dependencies INTERFACE ${machine_flags})
target_include_directories(cutwind::dependencies
  INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(cutwind::dependencies INTERFACE
  ${DEAL_II_USER_DEFINITIONS}
  ${DEAL_II_USER_DEFINITIONS_${CUTWIND_DEAL_II_FLAVOR}})
target_link_libraries(cutwind::dependencies INTERFACE
  ${DEAL_II_TARGET_${CUTWIND_DEAL_II_FLAVOR}} hwy::hwy muparser::muparser
  PNG::PNG TIFF::TIFF)

# The default linker takes most of a minute over deal.II, and lld a second.
include(CheckLinkerFlag)
foreach(linker lld gold)
  check_linker_flag(CXX -fuse-ld=${linker} CUTWIND_HAVE_${linker})
  if(CUTWIND_HAVE_${linker})
    target_link_options(cutwind::dependencies INTERFACE -fuse-ld=${linker})
    break()
  endif()
endforeach()
