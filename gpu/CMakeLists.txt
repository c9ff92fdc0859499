add_library(fringe_gpu STATIC card.c device.c gpu.c packing.c pci.c probe.c route.c slices.c
  timeout.c)
target_link_libraries(fringe_gpu PUBLIC fringe_render ${CMAKE_DL_LIBS})
include(cuda/build.cmake)
include(opencl/build.cmake)
