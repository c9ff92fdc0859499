test_program(test_gpu gpu/test_gpu.c fringe_gpu)
test_case(cuda-card COMMAND test_gpu cuda)

test_program(test_pci gpu/test_pci.c fringe_app)
test_case(pci COMMAND test_pci)

if(FRINGE_NVCC)
  set(sources driver kernels_32 kernels_48 kernels_64 memory queue)
  list(TRANSFORM sources REPLACE ".+" "gpu/stand_in/\\0.c")
  add_library(stand_in SHARED ${sources})
  target_include_directories(stand_in SYSTEM PRIVATE ${FRINGE_CUDA_HEADERS})
  target_compile_options(stand_in PRIVATE -O1 -fno-semantic-interposition)
  # It only ever runs here, and a library call for each FMA would slow it.
  include(CheckCSourceRuns)
  check_c_source_runs("int main(void) { return !__builtin_cpu_supports(\"fma\"); }" HOST_HAS_FMA)
  target_compile_options(stand_in PRIVATE $<$<BOOL:${HOST_HAS_FMA}>:-mfma>)
  target_link_libraries(stand_in PRIVATE Threads::Threads m)
  set(stand_in_folder ${CMAKE_CURRENT_BINARY_DIR}/cuda-stand-in)
  set_target_properties(stand_in PROPERTIES OUTPUT_NAME cuda SOVERSION 1
    LIBRARY_OUTPUT_DIRECTORY ${stand_in_folder})
  set(on_stand_in LD_LIBRARY_PATH=${stand_in_folder} STAND_IN_SOURCE=1)

  # A sanitizer would find nothing in generated code but the time that it takes.
  if(FRINGE_SANITIZE OR NOT Python3_FOUND)
    target_sources(stand_in PRIVATE gpu/stand_in/no_ptx.c)
  else()
    set(translator ${CMAKE_CURRENT_SOURCE_DIR}/gpu/stand_in/ptx2c.py)
    add_custom_command(OUTPUT ptx.c COMMAND ${Python3_EXECUTABLE} -B ${translator} ptx.c ${FRINGE_FATBINS}
      DEPENDS ${translator} ${FRINGE_FATBINS} fringe_gpu VERBATIM)
    target_sources(stand_in PRIVATE ptx.c)
    set_source_files_properties(ptx.c PROPERTIES COMPILE_OPTIONS "-w;-fno-strict-aliasing")
    foreach(ratio 2 64)
      test_case(cuda-ptx-${ratio} COMMAND fringe devices --check --backend cuda
        ENVIRONMENT LD_LIBRARY_PATH=${stand_in_folder} STAND_IN_DOUBLE_RATIO=${ratio})
    endforeach()
  endif()

  test_case(cuda-stand-in COMMAND test_gpu cuda STAND_IN_DOUBLE_RATIO 2 64 ENVIRONMENT ${on_stand_in})
  test_program(test_failures gpu/test_failures.c fringe_gpu stand_in)
  test_case(cuda-failures COMMAND test_failures LABELS threads ENVIRONMENT STAND_IN_SOURCE=1)
  set_tests_properties(cuda-stand-in PROPERTIES COST 90)
endif()

# The drivers are not ours to sanitize.
if(FRINGE_HAS_OPENCL AND NOT FRINGE_SANITIZE)
  find_library(OPENCL_LOADER libOpenCL.so.1)
  add_library(opencl_shim SHARED gpu/opencl_shim.c)
  target_include_directories(opencl_shim SYSTEM PRIVATE ${OPENCL_HEADERS})
  target_compile_definitions(opencl_shim PRIVATE REAL_LOADER="${OPENCL_LOADER}")
  target_link_libraries(opencl_shim PRIVATE ${CMAKE_DL_LIBS})
  set(shim_folder ${CMAKE_CURRENT_BINARY_DIR}/opencl-shim)
  set_target_properties(opencl_shim PROPERTIES OUTPUT_NAME OpenCL SOVERSION 1
    LIBRARY_OUTPUT_DIRECTORY ${shim_folder})
  set(on_shim LD_LIBRARY_PATH=${shim_folder} XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache
    POCL_WORK_GROUP_SPECIALIZATION=0) # or PoCL compiles each kernel twice
  test_case(opencl COMMAND test_gpu opencl SHIM_HIDE_DOUBLES 0 1 ENVIRONMENT ${on_shim})
  set_tests_properties(opencl PROPERTIES COST 100)
endif()
