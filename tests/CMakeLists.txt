pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  message(STATUS "Building without the tests, which need cmocka")
  return()
endif()
find_package(Python3 COMPONENTS Interpreter)

if(FRINGE_SANITIZE OR CMAKE_CROSSCOMPILING)
  add_compile_definitions(TESTS_RUN_SLOWLY=1)
else()
  add_compile_definitions(TESTS_RUN_SLOWLY=0)
endif()

add_library(test_support STATIC support/checks.c support/live.c support/oracle.c
  support/oracle_formula.c support/support.c
  render/suite_accuracy.c render/suite_behaviour.c render/suite_formulas.c render/suite_period_map.c)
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

foreach(name kernels channels series interior invariant enclosures decimal parser formula precise deep thin find pilot engine explorer)
  test_program(test_${name} render/test_${name}.c)
  test_case(${name} COMMAND test_${name})
endforeach()
target_sources(test_formula PRIVATE dives/invent.c)
set_tests_properties(thin engine explorer PROPERTIES LABELS threads)
if(NOT FRINGE_APP)
  return()
endif()

include(gpu/tests.cmake)

test_program(test_dive app/test_dive.c fringe_app)
test_case(keyframes COMMAND test_dive)
set(wandering dives/invent.c dives/print.c dives/wander.c)
test_program(dives "dives/dives.c;${wandering}" fringe_gpu)
test_program(floats "dives/floats.c;${wandering}" fringe_gpu)
if(FRINGE_NVCC AND NOT FRINGE_SANITIZE)
  test_case(floats COMMAND floats 1 16 ENVIRONMENT ${on_stand_in})
endif()
if(FRINGE_SANITIZE)
  test_case(dives COMMAND dives 1 6 ENVIRONMENT ${on_stand_in})
else()
  test_case(dives COMMAND dives 1 40 ENVIRONMENT ${on_stand_in})
endif()

if(FRINGE_FUZZ)
  foreach(format function step fringe kfr kfp toml par xpf mdz ini fdn fct upr map ggr gpl ugr png jpg exr)
    add_executable(fuzz_${format} fuzz/fuzz.c)
    string(REGEX REPLACE "^\\.(function|step)$" "\\1" name ".${format}")
    target_compile_definitions(fuzz_${format} PRIVATE FUZZ_NAME="${name}")
    target_link_libraries(fuzz_${format} PRIVATE fringe_app -fsanitize=fuzzer)
    set(corpus ${CMAKE_CURRENT_BINARY_DIR}/corpus/${format})
    file(MAKE_DIRECTORY ${corpus})
    # libFuzzer's own status for a finding is 77, which here means skipped.
    test_case(fuzz-${format} COMMAND fuzz_${format} -seed=1 -runs=1500 -timeout=20 -error_exitcode=1
      ${corpus} ${CMAKE_CURRENT_SOURCE_DIR}/samples ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/seeds)
  endforeach()
endif()
if(NOT FRINGE_WINDOW OR NOT Python3_FOUND)
  return()
endif()

function(python_case name script)
  test_case(${name} COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/${script}
    ENVIRONMENT FRINGE=$<TARGET_FILE:fringe> STAND_IN=${stand_in_folder} ${ARGN})
endfunction()

python_case(layers test_layers.py)
python_case(cli app/test_cli.py)
python_case(formulas app/test_formulas.py)
python_case(files app/test_files.py)
python_case(peers app/test_peers.py)
python_case(flights app/test_flights.py)
python_case(pictures app/test_pictures.py)
python_case(colour app/test_colour.py)
python_case(export app/test_export.py)
set(others_faults LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/window/leaks.supp
  TSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/window/races.supp)
python_case(desktop window/test_desktop.py ${others_faults})
if(on_shim)
  python_case(opencl-cli gpu/test_opencl.py ${on_shim})
  set_tests_properties(opencl-cli PROPERTIES DEPENDS opencl)
endif()
if(FRINGE_NVCC AND NOT FRINGE_LENDER)
  list(JOIN FRINGE_NVCC "|" nvcc)
  python_case(cuda-code gpu/test_code.py NVCC=${nvcc})
endif()

pkg_check_modules(DBUS REQUIRED IMPORTED_TARGET dbus-1)
test_program(test_workspace "app/test_workspace.c;app/mock_portal.c" fringe_workspace PkgConfig::DBUS)
test_case(workspace COMMAND test_workspace ENVIRONMENT ${others_faults})

add_library(test_drive STATIC window/drive.c)
target_link_libraries(test_drive PUBLIC test_support fringe_window)
set(on_display ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/support/harness.py)
test_program(test_window window/test_window.c test_drive)
target_compile_definitions(test_window PRIVATE SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
test_case(window COMMAND ${on_display} $<TARGET_FILE:test_window> ENVIRONMENT ${others_faults})
test_program(test_colours window/test_colours.c test_drive)
test_case(window-colours COMMAND ${on_display} $<TARGET_FILE:test_colours> ENVIRONMENT ${others_faults})
test_program(test_panels window/test_panels.c test_drive)
test_case(panels COMMAND ${on_display} $<TARGET_FILE:test_panels> ENVIRONMENT ${others_faults})
test_program(soak window/soak.c test_drive)
test_case(soak COMMAND ${on_display} $<TARGET_FILE:soak> 500 LABELS threads
  ENVIRONMENT ${others_faults})

test_program(bench "bench/bench.c;bench/colourings.c;bench/cores.c;bench/exports.c;bench/formulas.c;bench/gpu.c;bench/latency.c;bench/rates.c" test_drive)
set_source_files_properties(bench/rates.c PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

# The longest start first, so that no core waits at the end.
set_tests_properties(desktop kernels export window window-colours PROPERTIES COST 60)

if(FRINGE_SANITIZE MATCHES address)
  foreach(program fringe-window test_window test_colours test_panels soak)
    target_sources(${program} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/window/keep_loaded.c)
  endforeach()
endif()
