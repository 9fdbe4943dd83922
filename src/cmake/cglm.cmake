# Sets DEFORM_CGLM_HEADERS. Only cglm's inline headers are used, so users never link it.
set(DEFORM_CGLM_REPOSITORY "https://github.com/recp/cglm.git" CACHE STRING "Where cglm is fetched from")
option(DEFORM_FETCH_CGLM "Fetch cglm even if it is installed" OFF)

find_path(DEFORM_CGLM_INCLUDE_DIR cglm/cglm.h PATHS /usr/local/include /usr/include CMAKE_FIND_ROOT_PATH_BOTH)
if(DEFORM_CGLM_INCLUDE_DIR AND NOT DEFORM_FETCH_CGLM)
    set(cglm_headers ${DEFORM_CGLM_INCLUDE_DIR})
    if(CMAKE_CROSSCOMPILING)
        # Its folder may also hold the build machine's C library, which would hide the target's.
        set(cglm_headers ${CMAKE_CURRENT_BINARY_DIR}/cglm-headers)
        file(COPY ${DEFORM_CGLM_INCLUDE_DIR}/cglm DESTINATION ${cglm_headers})
    endif()
else()
    include(FetchContent)
    # A subdirectory with no CMakeLists.txt keeps cglm's own targets out of the host's build.
    FetchContent_Declare(deform_cglm
        GIT_REPOSITORY ${DEFORM_CGLM_REPOSITORY} GIT_TAG v0.9.6 GIT_SHALLOW ON SOURCE_SUBDIR include)
    FetchContent_MakeAvailable(deform_cglm)
    set(cglm_headers ${deform_cglm_SOURCE_DIR}/include)
endif()
set(DEFORM_CGLM_HEADERS ${cglm_headers} CACHE INTERNAL "")
