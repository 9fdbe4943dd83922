option(DEFORM_BENCH_PEERS "Compare with the peers that are installed" ON)

add_executable(deform-bench bind.c distance.c distance_errors.c layouts.c lbs.c main.c make_workload.c outputs.c pipeline.c race.c rig_case.c scaling.c transfer.c wrap.c)
target_sources(deform-bench PRIVATE
    bake.c
    bounds.c
    frame.c
    frame_calls.c
    frame_methods.c
    frame_modules.c
    frame_playing.c
    frame_proxies.c
    frame_rig.c
    frame_subject.c
)
deform_strict(deform-bench)
target_link_libraries(deform-bench PRIVATE deform_command_line)

if(DEFORM_WITH_MOS)
    target_sources(deform-bench PRIVATE mos.c)
endif()

if(DEFORM_WITH_WARP)
    target_sources(deform-bench PRIVATE uv_warp.c warp.c)
endif()

if(TARGET deform_jobs)
    target_sources(deform-bench PRIVATE crowd.c instances.c)
    target_compile_definitions(deform-bench PRIVATE WITH_JOBS)
    target_link_libraries(deform-bench PRIVATE deform_crowd deform_jobs)
endif()
if("engine/crowd_test.c" IN_LIST sources)
    # The folder above makes that target later.
    cmake_language(DEFER DIRECTORY .. CALL target_link_libraries crowd_test PRIVATE deform_crowd)
endif()

include(CheckLanguage)
check_language(CXX)
find_package(PkgConfig QUIET)
if(NOT DEFORM_BENCH_PEERS OR NOT CMAKE_CXX_COMPILER OR NOT PKG_CONFIG_FOUND OR CMAKE_CROSSCOMPILING)
    return()
endif()
enable_language(CXX)

pkg_check_modules(OGRE QUIET IMPORTED_TARGET OGRE>=1.12 OGRE<1.13)
if(OGRE_FOUND)
    target_sources(deform-bench PRIVATE ogre_peer.cpp)
    target_compile_definitions(deform-bench PRIVATE WITH_OGRE)
    target_link_libraries(deform-bench PRIVATE PkgConfig::OGRE)
endif()

# Only the headers: with a plain double kernel, the heat method needs no exact arithmetic.
find_path(DEFORM_CGAL_INCLUDE_DIR CGAL/Heat_method_3/Surface_mesh_geodesic_distances_3.h)
find_path(DEFORM_EIGEN_INCLUDE_DIR Eigen/Sparse PATH_SUFFIXES eigen3)
if(DEFORM_CGAL_INCLUDE_DIR AND DEFORM_EIGEN_INCLUDE_DIR)
    target_sources(deform-bench PRIVATE cgal_peer.cpp)
    target_compile_definitions(deform-bench PRIVATE WITH_CGAL CGAL_EIGEN3_ENABLED CGAL_DISABLE_GMP)
    target_include_directories(deform-bench SYSTEM PRIVATE ${DEFORM_CGAL_INCLUDE_DIR} ${DEFORM_EIGEN_INCLUDE_DIR})
    set_source_files_properties(cgal_peer.cpp PROPERTIES COMPILE_OPTIONS -w)
endif()
