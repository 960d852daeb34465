# This folder needs deal.II only. Copy it anywhere, and there:
#
#   cmake . && make release && make run
cmake_minimum_required(VERSION 3.13.4)

# As a part of cutwind's build, it takes the deal.II that was found there.
if(TARGET cutwind::dependencies)
  add_executable(step-dod step-dod.cc)
  target_link_libraries(step-dod PRIVATE cutwind::dependencies)
  set_target_properties(step-dod PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  return()
endif()

set(TARGET step-dod)
set(TARGET_SRC ${TARGET}.cc)
set(TARGET_RUN ${TARGET} "${CMAKE_CURRENT_SOURCE_DIR}/${TARGET}.prm")
set(CLEAN_UP_FILES *.vtu)

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "step-dod needs deal.II 9.4 or later. Install it, or set DEAL_II_DIR.")
endif()
if(NOT DEAL_II_WITH_LAPACK OR NOT DEAL_II_WITH_TRILINOS)
  message(FATAL_ERROR "step-dod needs a deal.II with LAPACK and Trilinos.")
endif()

deal_ii_initialize_cached_variables()
project(${TARGET})
deal_ii_invoke_autopilot()
target_compile_features(${TARGET} PRIVATE cxx_std_17)
