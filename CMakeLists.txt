cmake_minimum_required(VERSION 3.22)
project(fringe VERSION 0.3.0 DESCRIPTION "A fast, exact fractal explorer" LANGUAGES C)

option(FRINGE_CUDA "Build the CUDA back end if there is an nvcc" ON)
option(FRINGE_CUDA_ALL "Build it for every architecture, and not only for the card at hand" OFF)
option(FRINGE_OPENCL "Build the OpenCL back end if there are headers for it" ON)
option(FRINGE_APP "Build the programs; off leaves the engine and its tests" ON)
option(FRINGE_WINDOW "Build the window; off needs no SDL or OpenGL" ON)
option(FRINGE_TESTS "Build the tests and benchmarks" ON)
option(FRINGE_WERROR "Treat warnings as errors" OFF)
option(FRINGE_FUZZ "Build the libFuzzer targets; needs Clang" OFF)
set(FRINGE_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")
set(FRINGE_LENDER "" CACHE PATH "Another build, to borrow compiled CUDA kernels from")
set(FRINGE_BORROWED_SETS "" CACHE STRING "Instruction sets whose kernels are borrowed from it too")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
if(FRINGE_APP AND FRINGE_WINDOW)
  enable_language(CXX) # for Dear ImGui
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)
include(cmake/Embed.cmake)

# No contraction: only explicit FMAs, so that back ends agree. The next three change no value, and
# let plain loops vectorise.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd
  -Wall -Wextra -Wshadow -Wconversion
  "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>" -Wvla -Wformat=2 -Wno-format-nonliteral
  -Wno-missing-field-initializers $<$<BOOL:${FRINGE_WERROR}>:-Werror>)
# A request to vectorise is a hint, which instrumented code cannot take.
add_compile_options($<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
add_compile_definitions(_GNU_SOURCE FRINGE_VERSION="${PROJECT_VERSION}")
# Assertions stay on: none is in a hot loop.
add_compile_options(-UNDEBUG)
include_directories(.)
if(FRINGE_SANITIZE)
  add_compile_options(-fsanitize=${FRINGE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${FRINGE_SANITIZE})
  add_compile_definitions(FRINGE_SANITIZED=1)
else()
  add_compile_definitions(FRINGE_SANITIZED=0)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

# Each library links only to those before it, so a call the other way does not link in the tests.
add_subdirectory(render)
if(FRINGE_APP)
  add_subdirectory(gpu)
  add_subdirectory(app)
  include(cmake/Package.cmake)
endif()
if(FRINGE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
