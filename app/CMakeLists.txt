find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(JPEG REQUIRED)
# Only OpenEXR's C core is used, which its package files do not offer alone.
pkg_check_modules(EXR REQUIRED OpenEXR>=3.1)
list(FILTER EXR_LINK_LIBRARIES INCLUDE REGEX OpenEXRCore)
include(${PROJECT_SOURCE_DIR}/assets/assets.cmake)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_library(fringe_app STATIC
  engines.c signals.c cli/arguments.c
  location/assets.c location/colormaps.c location/location.c location/relevance.c location/setting.c location/settings.c
  location/shard.c location/text.c location/tone.c location/values.c
  export/arrays.c export/dive.c export/ffmpeg.c export/forecast.c export/parts.c export/picture.c
  export/journey.c export/path.c export/reel.c export/route.c export/strips.c export/video.c
  files/bookmarks.c files/exr.c files/import.c files/jpeg.c files/mp4.c files/npy.c files/output.c
  files/palettes.c files/picture_file.c files/png_read.c files/png_write.c files/save.c
  files/exr_padding.c files/temporary.c export/folder_lock.c)
set(formats conventions entries f3 fct fringe ggr gpl kf_hybrid kf_look kf_types kf_write kfr map mdz
  par par_look par_types plain readers reading recognise steps toml ugr upr xpf xpf_formula
  xpf_look xpf_palette)
list(TRANSFORM formats REPLACE ".+" "files/formats/\\0.c")
target_sources(fringe_app PRIVATE ${formats})
embed_assets(fringe_app ${assets})
target_compile_options(fringe_app PRIVATE $<$<BOOL:${FRINGE_FUZZ}>:-fsanitize=fuzzer-no-link>)
target_link_libraries(fringe_app PUBLIC fringe_gpu PNG::PNG ZLIB::ZLIB JPEG::JPEG ${EXR_LINK_LIBRARIES})
target_include_directories(fringe_app SYSTEM PRIVATE ${EXR_INCLUDE_DIRS})

add_executable(fringe environment.c
  cli/devices.c cli/export.c cli/find.c cli/help.c cli/info.c cli/main.c cli/progress_bar.c
  cli/render.c cli/survey.c cli/video.c)
target_link_libraries(fringe PRIVATE fringe_app)
file(RELATIVE_PATH window_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/fringe)
target_compile_definitions(fringe PRIVATE FRINGE_WINDOW_FOLDER="${window_folder}")

if(FRINGE_WINDOW)
  set(OpenGL_GL_PREFERENCE GLVND)
  find_package(OpenGL REQUIRED)
  find_package(GLEW REQUIRED)
  pkg_check_modules(DBUS REQUIRED IMPORTED_TARGET dbus-1)
  pkg_check_modules(SDL REQUIRED IMPORTED_TARGET sdl2>=2.0.18 fontconfig)
  pkg_check_modules(IMGUI REQUIRED IMPORTED_TARGET imgui>=1.86)

  set(workspace adjust bar chooser commands completion dispatch estimator flight
    helpers history keeper memory menu
    navigator notices opener pad portal quit saver seeker tasks thumbnails tracer undo workspace)
  list(TRANSFORM workspace REPLACE ".+" "workspace/\\0.c")
  add_library(fringe_workspace STATIC ${workspace})
  target_link_libraries(fringe_workspace PUBLIC fringe_app PRIVATE PkgConfig::DBUS)

  set(panels colour controls dialog export fractal frame gallery gradient layout line marks pages panels places
    view)
  list(TRANSFORM panels REPLACE ".+" "panels/\\0.c")
  set(window gl input inset keyboard painter pane scale sizing stack window)
  list(TRANSFORM window REPLACE ".+" "window/\\0.c")
  add_library(fringe_window STATIC ${window} ${panels} panels/toolkit.cpp panels/ui.cpp)
  target_link_libraries(fringe_window PUBLIC fringe_workspace PkgConfig::SDL GLEW::GLEW OpenGL::GL
    PRIVATE PkgConfig::IMGUI ${CMAKE_DL_LIBS})

  add_executable(fringe-window environment.c window/main.c)
  target_link_libraries(fringe-window PRIVATE fringe_window)
  add_dependencies(fringe fringe-window)
endif()
