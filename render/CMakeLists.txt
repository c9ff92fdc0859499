pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET mpfr gmp)

add_library(fringe_render STATIC
  base/base.c base/cgroup.c base/cores.c base/decimal.c base/executable.c base/folders.c
  base/progress.c base/ram.c base/sparse.c base/team.c
  formula/catalogue.c formula/codegen.c formula/compile.c formula/compile_deep.c formula/evaluator.c
  formula/folds.c formula/graph.c formula/operations.c formula/parser.c formula/recurrence.c
  formula/taylor.c
  scene/check.c scene/scene.c scene/view.c
  cpu/assembler.c cpu/basin.c cpu/cycles.c cpu/inner_orbit.c cpu/fft.c cpu/interior.c cpu/invariant_deep.c
  cpu/kernels.c cpu/laps.c cpu/native.c cpu/program_proofs.c cpu/program_series.c cpu/retrace_deep.c cpu/scalar.c
  cpu/series.c cpu/series_cache.c cpu/walker.c
  deep/bla.c deep/cruise.c deep/details.c deep/digits.c deep/find.c deep/floating.c deep/growth.c deep/limbs.c
  deep/minibrot.c deep/misiurewicz.c deep/period.c deep/period_map.c deep/program_period.c deep/search.c
  deep/precise.c deep/program_bla.c deep/program_reference.c deep/reference.c deep/store.c
  deep/stations.c deep/tables.c deep/thin.c deep/words.c
  engine/cpu_backend.c engine/engine.c engine/feeders.c engine/glitches.c engine/limit.c
  engine/offers.c engine/parcel_proofs.c engine/plan.c engine/plan_deep.c engine/plan_program.c engine/planner.c engine/queue.c
  engine/region.c engine/survey.c engine/trace.c engine/work.c
  colour/develop.c colour/gradient.c colour/look.c colour/mix.c colour/paint.c colour/reproduce.c
  colour/stops.c
  live/explorer.c live/image.c live/pilot.c live/polish.c
  live/refiner.c live/sheet.c live/snapshot.c live/tile.c)
target_link_libraries(fringe_render PUBLIC PkgConfig::MPFR Threads::Threads m)

# Only a set's entry files use its instructions, and cpu/kernels.c offers them only where they exist.
function(add_instruction_set set)
  foreach(entry 32 64 retrace)
    if(set IN_LIST FRINGE_BORROWED_SETS)
      target_sources(fringe_render PRIVATE
        ${FRINGE_LENDER}/render/CMakeFiles/fringe_render.dir/cpu/${set}_${entry}.c.o)
    else()
      target_sources(fringe_render PRIVATE cpu/${set}_${entry}.c)
      set_source_files_properties(cpu/${set}_${entry}.c PROPERTIES COMPILE_OPTIONS "${ARGN}")
    endif()
  endforeach()
endfunction()

add_instruction_set(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
  target_link_libraries(fringe_render PRIVATE PkgConfig::SLEEF)
  add_instruction_set(avx2 -mavx2 -mfma -mbmi -mbmi2)
  add_instruction_set(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mbmi -mbmi2)
  target_sources(fringe_render PRIVATE cpu/avx2_fft.c)
  set_source_files_properties(cpu/avx2_fft.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
endif()

# The kernels are unrolled and vectorised by hand, so -O3 would only take longer.
file(GLOB entries RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cpu/*_32.c cpu/*_64.c cpu/*retrace*.c
  cpu/scalar.c cpu/walker.c)
if(CMAKE_BUILD_TYPE STREQUAL Release AND NOT FRINGE_SANITIZE)
  set_property(SOURCE ${entries} APPEND PROPERTY COMPILE_OPTIONS -O2)
endif()

if(FRINGE_FUZZ)
  set_source_files_properties(base/decimal.c formula/parser.c formula/folds.c formula/graph.c
    PROPERTIES COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
endif()
