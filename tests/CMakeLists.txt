function(deform_test_program name)
    add_executable(${name} ${ARGN})
    deform_strict(${name})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    target_link_libraries(${name} PRIVATE deform_test_support)
endfunction()

# Shows that a check can fail: the program must end with an error, and print the pattern.
function(deform_failing_test name pattern program)
    set(command ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${program}> ${ARGN})
    add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${command}" "-DEXPECTED=${pattern}"
        -P ${PROJECT_SOURCE_DIR}/tests/support/must_fail.cmake)
endfunction()

add_subdirectory(support)
if(DEFORM_TEST_SETUP)
    include(${DEFORM_TEST_SETUP})
endif()

# Each *_test.c and *_test.py is a test, named and labelled after its place.
file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */*_test.c */*_test.py)
if(NOT DEFORM_WITH_MOS)
    list(FILTER sources EXCLUDE REGEX "^mos/")
endif()
if(NOT DEFORM_WITH_WARP)
    list(FILTER sources EXCLUDE REGEX "^warp/|^host/hosted_warp")
endif()
# Its watch on the heap needs glibc.
include(CheckFunctionExists)
check_function_exists(gnu_get_libc_version DEFORM_HAS_GLIBC)
if(DEFORM_HAS_GLIBC)
    add_subdirectory(host)
else()
    list(FILTER sources EXCLUDE REGEX "^host/")
endif()
if(DEFORM_TEST_FILTER)
    list(FILTER sources INCLUDE REGEX "${DEFORM_TEST_FILTER}")
endif()

if(DEFORM_BUILD_TESTS)
    find_program(DEFORM_PYTHON python3 REQUIRED)
    add_subdirectory(bench)
    add_subdirectory(fuzz)
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
    set(environment
        DEFORM_BIN=$<TARGET_FILE_DIR:deform_tool>
        DEFORM_LIBRARY=$<TARGET_FILE:deform>
        "DEFORM_EMULATOR=${emulator}"
        DEFORM_WITH_MOS=$<BOOL:${DEFORM_WITH_MOS}>
        DEFORM_WITH_WARP=$<BOOL:${DEFORM_WITH_WARP}>
        DEFORM_DECODERS=${DEFORM_DECODERS}
        DEFORM_CGLM_HEADERS=${DEFORM_CGLM_HEADERS})
else()
    # These need Python, or the examples' readers and renderer.
    list(FILTER sources EXCLUDE REGEX "\\.py$|^(tool|engine|blender)/|opensubdiv")
endif()

foreach(source ${sources})
    cmake_path(GET source STEM name)
    cmake_path(GET source PARENT_PATH folder)
    if(source MATCHES "\\.c$")
        deform_test_program(${name} ${source})
        target_link_libraries(${name} PRIVATE $<$<STREQUAL:${folder},host>:deform_test_host>)
        add_test(NAME ${name} COMMAND ${name})
    else()
        add_test(NAME ${name} COMMAND ${DEFORM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${source})
    endif()
    set_tests_properties(${name} PROPERTIES
        LABELS ${folder}
        SKIP_RETURN_CODE 77
        ENVIRONMENT "${environment}")
    if(folder STREQUAL "release")
        set_property(TEST ${name} APPEND PROPERTY LABELS consumers) # One build is enough for these.
    endif()
endforeach()

add_subdirectory(hardening)

# A shared library hides these, so the test compiles its own copy.
if(TARGET dissection_test)
    set(internals geometry/sparse/dissection.c core/pool.c core/status.c)
    list(TRANSFORM internals PREPEND ${PROJECT_SOURCE_DIR}/src/)
    target_sources(dissection_test PRIVATE ${internals})
    target_include_directories(dissection_test PRIVATE ${PROJECT_SOURCE_DIR}/src)
endif()

foreach(name warp_shader_test skin_shader_test)
    if(TARGET ${name})
        find_package(OpenGL QUIET COMPONENTS OpenGL EGL)
    endif()
    if(TARGET ${name} AND TARGET OpenGL::EGL)
        target_compile_definitions(${name} PRIVATE WITH_EGL _XOPEN_SOURCE=700
            DEFAULT_DATA="${PROJECT_SOURCE_DIR}/../shared/data")
        target_link_libraries(${name} PRIVATE OpenGL::EGL OpenGL::OpenGL)
    endif()
endforeach()

if(NOT TARGET opensubdiv_test)
    return()
endif()
# The benchmark's folder has looked for a C++ compiler.
find_library(DEFORM_OSD_LIBRARY osdCPU)
find_path(DEFORM_OSD_INCLUDE_DIR opensubdiv/bfr/surface.h)
target_compile_definitions(opensubdiv_test PRIVATE DEFAULT_DATA="${PROJECT_SOURCE_DIR}/../shared/data")
if(DEFORM_BENCH_PEERS AND CMAKE_CXX_COMPILER AND DEFORM_OSD_LIBRARY AND DEFORM_OSD_INCLUDE_DIR AND NOT CMAKE_CROSSCOMPILING)
    enable_language(CXX)
    target_sources(opensubdiv_test PRIVATE geometry/opensubdiv_peer.cpp)
    target_compile_definitions(opensubdiv_test PRIVATE WITH_OPENSUBDIV)
    target_include_directories(opensubdiv_test SYSTEM PRIVATE ${DEFORM_OSD_INCLUDE_DIR})
    target_link_libraries(opensubdiv_test PRIVATE ${DEFORM_OSD_LIBRARY})
endif()
