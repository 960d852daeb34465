# Warnings, the compiler cache and precompiled headers.

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra $<$<BOOL:${CUTWIND_WERROR}>:-Werror>)
add_link_options(LINKER:--as-needed)

# With paths relative to the checkout, all checkouts share their cache entries.
find_program(CUTWIND_CCACHE ccache)
if(CUTWIND_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env
    "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}"
    "CCACHE_SLOPPINESS=pch_defines,time_macros"
    "${CUTWIND_CCACHE}")
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess>)
endif()

# What most files take from deal.II. Precompiling it halves their compile time.
set(CUTWIND_PRECOMPILED_HEADERS
  <deal.II/base/function.h>
  <deal.II/base/mpi.h>
  <deal.II/base/quadrature_lib.h>
  <deal.II/dofs/dof_accessor.h>
  <deal.II/dofs/dof_handler.h>
  <deal.II/grid/tria.h>
  <deal.II/lac/full_matrix.h>
  <deal.II/lac/vector.h>)
