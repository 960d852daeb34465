# Copy this folder to start a project of your own on the installed cutwind:
#
#   cmake -S . -B build -DCMAKE_BUILD_TYPE=Release && cmake --build build
cmake_minimum_required(VERSION 3.20)
project(ramp_tutorial LANGUAGES C CXX)

if(NOT TARGET cutwind::cutwind)
  find_package(cutwind 1.0 REQUIRED)
endif()

add_executable(ramp_tutorial ramp_tutorial.cc)
target_link_libraries(ramp_tutorial PRIVATE cutwind::cutwind)

# With these options the compiler vectorizes the loops over a Law.
add_executable(shallow_water shallow_water.cc)
target_link_libraries(shallow_water PRIVATE cutwind::cutwind)
target_compile_options(shallow_water PRIVATE
  -O3 -fno-math-errno -fno-trapping-math)
