# unit/: one GoogleTest program, run once for each folder. Suites whose name
# starts with "Parallel" also run on two and three ranks.
find_package(GTest REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS unit/*.cc)
add_executable(unit_tests unit/main.cc)
target_link_libraries(unit_tests PRIVATE cutwind::cutwind GTest::gmock)
target_compile_options(unit_tests PRIVATE -O1)

# GoogleMock comes first, since it has a function with the name of deal.II's Assert.
target_precompile_headers(unit_tests
  PRIVATE <gmock/gmock.h> ${CUTWIND_PRECOMPILED_HEADERS})
set_target_properties(unit_tests PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

list(FILTER sources EXCLUDE REGEX "/unit/main\\.cc$")
list(TRANSFORM sources REPLACE "^.*/unit/([^/]+)/.*$" "\\1"
  OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder ${folders})
  file(GLOB files CONFIGURE_DEPENDS unit/${folder}/*.cc)
  cutwind_add_joined(unit_tests ${folder} ${files})
  cutwind_add_test(unit/${folder} COMMAND unit_tests --folder=${folder})
endforeach()

# Only for the files that need it, so that the precompiled header holds no
# checkout's path and the others are the same in every checkout.
get_target_property(units unit_tests SOURCES)
list(FILTER units INCLUDE REGEX "/(input|expression)_[0-9]+\\.cc$")
set_source_files_properties(${units} PROPERTIES
  COMPILE_DEFINITIONS "CUTWIND_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")

foreach(ranks 2 3)
  cutwind_add_test(unit/${ranks}_ranks CORES ${ranks}
    COMMAND "${DEAL_II_MPIEXEC}" ${DEAL_II_MPIEXEC_NUMPROC_FLAG} ${ranks}
      $<TARGET_FILE:unit_tests> --gtest_filter=Parallel*:*/Parallel*)
endforeach()

# program/ and scripts/: Python's unittest drives them as a user would.
foreach(folder program scripts)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/test_*.py)
  foreach(file ${files})
    cmake_path(GET file STEM module)
    string(REGEX REPLACE "^test_" "${folder}/" name ${module})
    cutwind_add_test(${name} COMMAND "${python}" -m unittest discover
      --start-directory "${CMAKE_CURRENT_SOURCE_DIR}/${folder}"
      --pattern ${module}.py)
  endforeach()
endforeach()

# regression/: parameter files beside their reference output.
file(GLOB files CONFIGURE_DEPENDS regression/*.prm)
foreach(file ${files})
  cmake_path(GET file STEM name)
  cutwind_add_test(regression/${name} COMMAND "${python}"
    "${CMAKE_CURRENT_SOURCE_DIR}/regression/compare.py" "${file}")
endforeach()

foreach(name ramp_tutorial shallow_water)
  cutwind_add_test(tutorial/${name} COMMAND sh -c "\"$0\" | diff - \"$1\""
    $<TARGET_FILE:${name}> "${PROJECT_SOURCE_DIR}/tutorial/${name}.output")
endforeach()

# fuzz/run builds the fuzzer with clang. This target lets the linters see it.
add_library(input_fuzzer OBJECT EXCLUDE_FROM_ALL fuzz/input_fuzzer.cc
  fuzz/image_fuzzer.cc fuzz/stl_fuzzer.cc)
target_link_libraries(input_fuzzer PRIVATE cutwind::cutwind)
