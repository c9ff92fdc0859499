include(${CMAKE_CURRENT_LIST_DIR}/find.cmake)
if(NOT nvcc)
  message(STATUS "Building without CUDA")
  target_sources(fringe_gpu PRIVATE cuda/absent.c)
  return()
endif()

execute_process(COMMAND ${nvcc} --list-gpu-arch OUTPUT_VARIABLE listed)
string(REGEX MATCHALL "[0-9]+" architectures "${listed}")
list(SORT architectures COMPARE NATURAL)
list(GET architectures 0 oldest)

# Any driver can compile this PTX for its own card, the first time that it is loaded.
set(code -gencode arch=compute_${oldest},code=compute_${oldest})
if(FRINGE_CUDA_ALL)
  # Code for the oldest architecture of each family also runs on the rest of that family.
  foreach(architecture IN LISTS architectures)
    math(EXPR family "${architecture} / 10")
    if(NOT family EQUAL last_family)
      list(APPEND wanted ${architecture})
    endif()
    set(last_family ${family})
  endforeach()
else()
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
    OUTPUT_VARIABLE cards ERROR_QUIET)
  string(REPLACE "." "" cards "${cards}")
  string(REGEX MATCHALL "[0-9]+" wanted "${cards}")
  list(REMOVE_DUPLICATES wanted)
endif()
foreach(architecture IN LISTS wanted)
  if(architecture IN_LIST architectures)
    list(APPEND code -gencode arch=compute_${oldest},code=sm_${architecture})
  endif()
endforeach()

set(flags -std=c++17 -fmad=false -I${PROJECT_SOURCE_DIR} -Wno-deprecated-gpu-targets)
set(FRINGE_NVCC "${nvcc};${flags}" PARENT_SCOPE)
set(FRINGE_CUDA_HEADERS "${cuda_headers}" PARENT_SCOPE)
foreach(bits 32 48 64)
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/cuda/kernels_${bits}.cu)
  set(fatbin ${CMAKE_CURRENT_BINARY_DIR}/kernels_${bits}.fatbin)
  if(FRINGE_LENDER)
    set(fatbin ${FRINGE_LENDER}/gpu/kernels_${bits}.fatbin)
  else()
    # Uncompressed, as older drivers cannot unpack what newer toolkits pack.
    add_custom_command(OUTPUT ${fatbin}
      COMMAND ${nvcc} ${flags} ${code} -fatbin -Xfatbin -compress=false
              -MD -MF ${fatbin}.d -o ${fatbin} ${source}
      DEPENDS ${source} DEPFILE ${fatbin}.d VERBATIM)
  endif()
  list(APPEND fatbins ${fatbin})
  embed_file(fringe_gpu embedded_kernels_${bits} ${fatbin})
endforeach()

set(FRINGE_FATBINS ${fatbins} PARENT_SCOPE)
target_sources(fringe_gpu PRIVATE cuda/calls.c cuda/driver.c)
target_include_directories(fringe_gpu SYSTEM PUBLIC ${cuda_headers})
target_compile_definitions(fringe_gpu PRIVATE FRINGE_OLDEST_ARCHITECTURE=${oldest})
