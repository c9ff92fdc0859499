pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 COMPONENTS Interpreter)
add_compile_definitions(FRINGE_SANITIZED=$<BOOL:${FRINGE_SANITIZE}>)

add_library(test_support STATIC support/live.c support/oracle.c support/support.c
  render/suite_accuracy.c render/suite_behaviour.c)
target_link_libraries(test_support PUBLIC fringe_render PkgConfig::CMOCKA)

function(test_program name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support ${ARGN})
endfunction()

# Those labelled "threads" also run under ThreadSanitizer.
function(test_case name)
  cmake_parse_arguments(PARSE_ARGV 1 "" "" "" "COMMAND;LABELS;ENVIRONMENT")
  add_test(NAME ${name} COMMAND ${_COMMAND})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77 LABELS "${_LABELS}"
    ENVIRONMENT "PYTHONDONTWRITEBYTECODE=1;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR};${_ENVIRONMENT}")
endfunction()

foreach(name kernels expression deep engine explorer)
  test_program(test_${name} render/test_${name}.c)
  test_case(${name} COMMAND test_${name})
endforeach()
set_tests_properties(engine explorer PROPERTIES LABELS threads)
if(NOT FRINGE_APP)
  return()
endif()

if(FRINGE_NVCC)
  add_library(stand_in SHARED gpu/stand_in/driver.c gpu/stand_in/kernels_32.c
    gpu/stand_in/kernels_64.c gpu/stand_in/memory.c gpu/stand_in/queue.c)
  target_include_directories(stand_in SYSTEM PRIVATE ${FRINGE_CUDA_HEADERS})
  target_compile_options(stand_in PRIVATE -O2 -fno-semantic-interposition)
  # It only ever runs here, and a library call for each FMA would triple its time.
  include(CheckCSourceRuns)
  check_c_source_runs("int main(void) { return !__builtin_cpu_supports(\"fma\"); }" HOST_HAS_FMA)
  target_compile_options(stand_in PRIVATE $<$<BOOL:${HOST_HAS_FMA}>:-mfma>)
  target_link_libraries(stand_in PRIVATE Threads::Threads m)
  set(stand_in_folder ${CMAKE_CURRENT_BINARY_DIR}/cuda-stand-in)
  set_target_properties(stand_in PROPERTIES OUTPUT_NAME cuda SOVERSION 1
    LIBRARY_OUTPUT_DIRECTORY ${stand_in_folder})
  set(on_stand_in LD_LIBRARY_PATH=${stand_in_folder})

  test_program(test_gpu gpu/test_gpu.c fringe_gpu)
  test_program(test_failures gpu/test_failures.c fringe_gpu stand_in)
  test_case(cuda-card COMMAND test_gpu)
  test_case(cuda-stand-in COMMAND test_gpu 2 64 ENVIRONMENT ${on_stand_in})
  test_case(cuda-failures COMMAND test_failures LABELS threads)
endif()
