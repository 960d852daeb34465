cmake_minimum_required(VERSION 3.20)

# Quick to compile: -O3 gains nothing outside the vector kernels, and deal.II's
# headers make debug information dear. No -march: Highway picks the instruction
# set at run time.
set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -g0 -DNDEBUG" CACHE STRING "Release flags")
set(CMAKE_CXX_FLAGS_DEBUG "-O1 -g0" CACHE STRING "Debug flags")

project(cutwind
  VERSION 1.2.0
  DESCRIPTION "Stabilized DG solver for linear transport on cut-cell meshes"
  LANGUAGES C CXX)

option(CUTWIND_TESTS "Build the tests and the tutorial" ON)
option(CUTWIND_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/compiler.cmake)

add_subdirectory(source)
add_subdirectory(benchmarks benchmarks.dir)
if(CUTWIND_TESTS)
  enable_testing()
  include(cmake/testing.cmake)
  add_subdirectory(tutorial)
  add_subdirectory(tutorial/step-dod)
  add_subdirectory(tests)
endif()
include(cmake/install.cmake)
