include(CheckSymbolExists)
include(cmake/cglm.cmake)

add_library(deform
    core/influences.c
    core/lists.c
    core/pool.c
    core/remap.c
    core/rows.c
    core/sort.c
    core/status.c
    core/tasks.c
    core/tracker.c
    core/version.c
    core/view.c
    kernel/backends/scalar.c
    kernel/dispatch.c
    kernel/streams.c
    kernel/weight_blocks.c
    geometry/bspline.c
    geometry/distance.c
    geometry/hierarchy.c
    geometry/level.c
    geometry/level_refine.c
    geometry/limit.c
    geometry/linear_system.c
    geometry/net.c
    geometry/normals.c
    geometry/patches.c
    geometry/patches_closest.c
    geometry/polar.c
    geometry/polygons.c
    geometry/projection.c
    geometry/sheets.c
    geometry/subdivision.c
    geometry/surface.c
    geometry/surface_search.c
    geometry/surface_triangles.c
    geometry/tree.c
    geometry/tree_search.c
    geometry/triangulate.c
    geometry/wave.c
    geometry/weld.c
    skin/bind_pose.c
    skin/bonds.c
    skin/bounds.c
    skin/dqs.c
    skin/links.c
    skin/morph.c
    skin/motions.c
    skin/skeleton.c
    skin/skin.c
    skin/vertex_order.c
    weights/auto_containment.c
    weights/auto_lines.c
    weights/auto_surface.c
    weights/auto_weights.c
    weights/bones.c
    weights/drag.c
    weights/export.c
    weights/falloff.c
    weights/falloff_blend.c
    weights/limit.c
    weights/owners.c
    weights/patch.c
    weights/patch_ratios.c
    weights/rogues.c
    weights/smooth.c
    weights/transfer.c
    weights/weights.c
    pipeline/binding.c
    pipeline/character.c
    pipeline/evaluation.c
    pipeline/frames.c
    pipeline/head.c
    pipeline/layer.c
    pipeline/modules/curve.c
    pipeline/modules/filter.c
    pipeline/modules/handles.c
    pipeline/modules/lattice.c
    pipeline/modules/morph.c
    pipeline/modules/proxy.c
    pipeline/modules/relaxer.c
    pipeline/modules/skinning.c
    pipeline/modules/smoothing.c
    pipeline/modules/wrap.c
    pipeline/regions.c
    pipeline/rig.c
    pipeline/stream.c
    pipeline/tail.c)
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

if(DEFORM_WITH_MOS)
    target_compile_definitions(deform PUBLIC DEFORM_WITH_MOS)
    target_sources(deform PRIVATE
        mos/chains.c
        mos/mos.c
        mos/pose.c
        mos/skeleton_rig.c
        mos/strategies.c
        mos/weighing.c)
endif()

if(MSVC)
    set(avx2_flags /arch:AVX2)
    set(avx512_flags /arch:AVX512)
else()
    set(avx2_flags -mavx2 -mfma)
    set(avx512_flags -mavx512f -mfma)
    # The same bits from every code path, and checks for NaN, whatever flags the host builds with.
    target_compile_options(deform PRIVATE -fno-fast-math -ffp-contract=off -fno-math-errno -Wdouble-promotion)
    target_link_libraries(deform PRIVATE m)
endif()

# The compiler knows its target better than CMAKE_SYSTEM_PROCESSOR does.
check_symbol_exists(__x86_64__ "" DEFORM_GNU_X86_64)
check_symbol_exists(__aarch64__ "" DEFORM_GNU_AARCH64)
if(DEFORM_GNU_X86_64 OR CMAKE_C_COMPILER_ARCHITECTURE_ID STREQUAL "x64")
    target_compile_definitions(deform PRIVATE DFM_TARGET_X86_64)
    target_sources(deform PRIVATE
        kernel/cpu_x86.c kernel/backends/sse2.c kernel/backends/avx2.c kernel/backends/avx512.c)
    set_source_files_properties(kernel/backends/avx2.c PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
    set_source_files_properties(kernel/backends/avx512.c PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
elseif(DEFORM_GNU_AARCH64 OR CMAKE_C_COMPILER_ARCHITECTURE_ID STREQUAL "ARM64")
    target_compile_definitions(deform PRIVATE DFM_TARGET_AARCH64)
    target_sources(deform PRIVATE kernel/backends/neon.c)
endif()
