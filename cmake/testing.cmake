# What the tests share: an interpreter, and Open MPI's settings.

# scripts/python finds the interpreter that has matplotlib and VTK.
set(python "${PROJECT_SOURCE_DIR}/scripts/python")
# cutwind_add_test(NAME [CORES n] COMMAND ...)
function(cutwind_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" CORES COMMAND)
  if(NOT test_CORES)
    set(test_CORES 1)
  endif()
  file(STRINGS "${PROJECT_SOURCE_DIR}/scripts/lib/one-machine.env" environment
    REGEX "^[A-Z]")

  # Open MPI processes that start side by side race for one session folder.
  set(scratch "${PROJECT_BINARY_DIR}/Testing/scratch/${name}")
  file(MAKE_DIRECTORY "${scratch}")
  list(APPEND environment
    "OMPI_MCA_orte_tmpdir_base=${scratch}"
    "CUTWIND=${PROJECT_BINARY_DIR}/cutwind"
    "MPIEXEC=${DEAL_II_MPIEXEC}"
    "PYTHONDONTWRITEBYTECODE=1")
  add_test(NAME ${name} COMMAND ${test_COMMAND})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "${environment}"
    PROCESSORS ${test_CORES}
    TIMEOUT 1800)
endfunction()
