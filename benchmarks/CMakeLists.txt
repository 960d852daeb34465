# Not in the default target; scripts/benchmark builds and runs it.
find_package(benchmark QUIET)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
if(NOT benchmark_FOUND OR NOT sources)
  message(STATUS "Without Google Benchmark there is no target \"benchmarks\"")
  return()
endif()

add_executable(benchmarks EXCLUDE_FROM_ALL ${sources})
target_link_libraries(benchmarks PRIVATE cutwind::cutwind benchmark::benchmark)
target_precompile_headers(benchmarks REUSE_FROM cutwind_precompiled)
set_target_properties(benchmarks PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
