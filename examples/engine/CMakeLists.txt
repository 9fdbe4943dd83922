# The crowd needs no window, so that the tests and the benchmark can share it.
add_library(deform_crowd STATIC
    crowd/cook.c
    crowd/crowd.c
    crowd/layout.c
    crowd/warps.c
    ../demo/octopus_rig.c
    ../demo/octopus_shape.c)
deform_strict(deform_crowd)
target_include_directories(deform_crowd PUBLIC . PRIVATE ..)
target_link_libraries(deform_crowd PUBLIC deform_common)

find_package(SDL2 CONFIG QUIET)
if(NOT TARGET SDL2::SDL2)
    message(STATUS "SDL2 was not found, so deform-engine is not built")
    return()
endif()

add_library(deform_jobs STATIC jobs.c)
deform_strict(deform_jobs)
target_include_directories(deform_jobs PUBLIC .)
target_link_libraries(deform_jobs PUBLIC deform_common PRIVATE SDL2::SDL2)

find_package(OpenGL QUIET)
if(NOT TARGET OpenGL::GL)
    message(STATUS "OpenGL was not found, so deform-engine is not built")
    return()
endif()

add_executable(deform-engine
    camera.c
    controls.c
    game.c
    graphics/gl.c
    graphics/gpu_skinning.c
    graphics/meshes.c
    graphics/overlay.c
    graphics/renderer.c
    graphics/shaders.c
    graphics/stream.c
    graphics/warp_buffers.c
    graphics/window.c
    main.c
    warp_baker.c)
deform_strict(deform-engine)
target_compile_definitions(deform-engine PRIVATE SDL_MAIN_HANDLED)
target_link_libraries(deform-engine
    PRIVATE deform_command_line deform_crowd deform_jobs SDL2::SDL2 OpenGL::GL)
