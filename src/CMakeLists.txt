include(cmake/cglm.cmake)

add_library(deform)
add_library(deform::deform ALIAS deform)
deform_strict(deform)

target_include_directories(deform
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(deform SYSTEM PRIVATE ${DEFORM_CGLM_HEADERS})
set_target_properties(deform PROPERTIES
    C_VISIBILITY_PRESET hidden
    DEFINE_SYMBOL DEFORM_BUILDING_SHARED
    POSITION_INDEPENDENT_CODE ON # A static library often ends up inside a plugin.
    VERSION ${PROJECT_VERSION}
    SOVERSION 0)

if(NOT MSVC)
    target_compile_options(deform PRIVATE -fno-math-errno -Wdouble-promotion)
    target_link_libraries(deform PRIVATE m)
elseif(NOT DEFORM_DEBUG_KERNELS)
    # MSVC refuses to optimise a file that has these checks. The change stays in this folder.
    string(REGEX REPLACE "[/-]RTC[1csu]+" "" CMAKE_C_FLAGS_DEBUG "${CMAKE_C_FLAGS_DEBUG}")
    set_target_properties(deform PROPERTIES MSVC_RUNTIME_CHECKS "")
endif()

foreach(layer core kernel geometry skin weights figure bake shader pipeline)
    add_subdirectory(${layer})
endforeach()
if(DEFORM_WITH_MOS)
    add_subdirectory(mos)
else()
    target_sources(deform PRIVATE mos/absent.c)
endif()
if(DEFORM_WITH_WARP)
    add_subdirectory(warp)
endif()
