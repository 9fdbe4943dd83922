# A user's project. packaging_test.py copies it out of the checkout, with the README's example.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

if(DEFORM_SOURCE)
    add_subdirectory(${DEFORM_SOURCE} deform)
elseif(DEFORM_GIT)
    include(FetchContent)
    FetchContent_Declare(deform GIT_REPOSITORY ${DEFORM_GIT} GIT_TAG main)
    FetchContent_MakeAvailable(deform)
else()
    find_package(deform 0.1 REQUIRED)
endif()

add_executable(consumer main.c)
target_link_libraries(consumer PRIVATE deform::deform)
