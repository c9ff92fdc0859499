# Lets a processor with only AVX2 test the kernels of AVX-512 too.
include(CheckCSourceRuns)
if(NOT CMAKE_CROSSCOMPILING AND NOT FRINGE_SANITIZE)
  check_c_source_runs([[int main(void) {
    return !__builtin_cpu_supports("avx2") || __builtin_cpu_supports("avx512vl"); }]] HOST_HAS_ONLY_AVX2)
endif()
find_path(SIMDE_HEADERS simde/x86/avx512.h)

if(HOST_HAS_ONLY_AVX2 AND SIMDE_HEADERS AND CLANG)
  # GCC takes minutes over vectors that are wider than the processor's. So do unrolled loops, which
  # FRINGE_SANITIZED leaves rolled.
  foreach(entry 32 64 retrace)
    set(source ${PROJECT_SOURCE_DIR}/render/cpu/avx512_${entry}.c)
    set(object ${CMAKE_CURRENT_BINARY_DIR}/emulated_${entry}.o)
    add_custom_command(OUTPUT ${object}
      COMMAND ${CLANG} -O1 -std=gnu17 -fPIE -ffp-contract=off -fno-math-errno -w
              -mavx2 -mfma -mbmi -mbmi2 -D_GNU_SOURCE -DFRINGE_SANITIZED=1 -I${PROJECT_SOURCE_DIR}
              -include tests/support/emulate_avx512.h -MD -MF ${object}.d -c ${source} -o ${object}
      DEPENDS ${source} DEPFILE ${object}.d VERBATIM)
    list(APPEND emulated_objects ${object})
  endforeach()
  add_custom_target(emulated_avx512 DEPENDS ${emulated_objects})
endif()

# The objects come before the engine's library, so they take the place of its own.
function(test_every_width program)
  if(emulated_objects)
    add_dependencies(${program} emulated_avx512)
    target_sources(${program} PRIVATE support/emulate_avx512.c ${emulated_objects})
  endif()
endfunction()
