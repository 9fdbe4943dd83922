find_path(DEFORM_JANSSON_INCLUDE_DIR jansson.h REQUIRED)
find_library(DEFORM_JANSSON_LIBRARY jansson REQUIRED)
find_path(DEFORM_STB_INCLUDE_DIR stb_image.h PATH_SUFFIXES stb REQUIRED)
find_package(OpenMP COMPONENTS C QUIET)

add_library(deform_stb STATIC common/render/stb.c)
target_include_directories(deform_stb SYSTEM PUBLIC ${DEFORM_STB_INCLUDE_DIR})
deform_exact_arithmetic(deform_stb)
# stb's writer shifts into the sign bit.
target_compile_options(deform_stb PRIVATE -w -fno-sanitize=undefined)

add_library(deform_common STATIC
    common/bake/extra_joints.c
    common/bake/footage.c
    common/bake/keys.c
    common/bake/outcome.c
    common/bake/performer.c
    common/bake/poses.c
    common/bake/refit.c
    common/bake/refitting.c
    common/bake/trial.c
    common/base/arena.c
    common/base/failure.c
    common/base/files.c
    common/base/isolate.c
    common/base/json.c
    common/base/lookup.c
    common/base/machine.c
    common/base/patterns.c
    common/base/references.c
    common/base/text.c
    common/clothes/animated_cage.c
    common/clothes/dressing.c
    common/clothes/fitting.c
    common/clothes/posed.c
    common/clothes/target_clips.c
    common/clothes/targets.c
    common/formats/read.c
    common/gltf/accessors.c
    common/gltf/buffers.c
    common/gltf/builder.c
    common/gltf/channel_targets.c
    common/gltf/clips.c
    common/gltf/draco.c
    common/gltf/edits.c
    common/gltf/extensions.c
    common/gltf/fields.c
    common/gltf/instances.c
    common/gltf/materials.c
    common/gltf/meshes.c
    common/gltf/meshopt.c
    common/gltf/morph_targets.c
    common/gltf/nodes.c
    common/gltf/read.c
    common/gltf/read_extensions.c
    common/gltf/size.c
    common/gltf/write_clips.c
    common/gltf/write_materials.c
    common/gltf/write_mesh.c
    common/gltf/write_pose.c
    common/gltf/write_primitive.c
    common/gltf/write_scene.c
    common/gltf/write_weights.c
    common/interchange/fbx_names.c
    common/interchange/ply.c
    common/interchange/prepare.c
    common/interchange/read.c
    common/obj/assemble.c
    common/obj/lines.c
    common/obj/materials.c
    common/obj/read.c
    common/obj/write.c
    common/render/heat_map.c
    common/render/image.c
    common/render/lettering.c
    common/render/lighting.c
    common/render/picture.c
    common/render/raster.c
    common/render/stage.c
    common/render/view.c
    common/rig/cages.c
    common/rig/choices.c
    common/rig/clothes.c
    common/rig/curve.c
    common/rig/falloffs.c
    common/rig/fields.c
    common/rig/jiggle.c
    common/rig/misses.c
    common/rig/modules.c
    common/rig/mos.c
    common/rig/mos_pose.c
    common/rig/node_reader.c
    common/rig/parts.c
    common/rig/player.c
    common/rig/read.c
    common/rig/regions.c
    common/rig/skeletons.c
    common/rig/skinning.c
    common/rig/tracks.c
    common/rig/warp.c
    common/scene/affine.c
    common/scene/animation.c
    common/scene/blanks.c
    common/scene/character.c
    common/scene/choices.c
    common/scene/cooked.c
    common/scene/cooked_morphs.c
    common/scene/figures.c
    common/scene/flaws.c
    common/scene/hierarchy.c
    common/scene/joint_hints.c
    common/scene/measures.c
    common/scene/mend.c
    common/scene/mend_weights.c
    common/scene/merged.c
    common/scene/methods.c
    common/scene/part_groups.c
    common/scene/placeholders.c
    common/scene/quads.c
    common/scene/rebind.c
    common/scene/reskin.c
    common/scene/scene.c
    common/scene/shapes.c
    common/scene/skeleton_draft.c
    common/scene/skeletons.c
    common/scene/skin_groups.c
    common/scene/skin_survey.c
    common/scene/weight_tracks.c)
deform_strict(deform_common)
target_compile_definitions(deform_common PRIVATE _XOPEN_SOURCE=700)
target_include_directories(deform_common PUBLIC common)
target_include_directories(deform_common SYSTEM PUBLIC ${DEFORM_JANSSON_INCLUDE_DIR} ${DEFORM_CGLM_HEADERS})
target_link_libraries(deform_common
    PUBLIC deform::deform ${DEFORM_JANSSON_LIBRARY} m
    PRIVATE deform_stb $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_C>)
include(common/formats/decoders.cmake)

add_library(deform_command_line STATIC cli/options.c cli/shared_options.c)
deform_strict(deform_command_line)
target_include_directories(deform_command_line PUBLIC cli)
target_link_libraries(deform_command_line PUBLIC deform_common)

add_executable(deform_tool
    cli/bake.c
    cli/bake_options.c
    cli/bake_report.c
    cli/bind.c
    cli/bind_report.c
    cli/choice_options.c
    cli/compare.c
    cli/cook.c
    cli/cooked_info.c
    cli/distance.c
    cli/falloff.c
    cli/falloff_options.c
    cli/info.c
    cli/main.c
    cli/method_options.c
    cli/pose.c
    cli/posed_output.c
    cli/run.c
    cli/sequence.c
    cli/transfer.c
    cli/vertex_lists.c
    cli/wrap.c
    cli/wrapping.c)
deform_strict(deform_tool)
set_target_properties(deform_tool PROPERTIES OUTPUT_NAME deform)
target_link_libraries(deform_tool PRIVATE deform_command_line)

if(DEFORM_WITH_WARP)
    target_sources(deform_common PRIVATE
        common/warp/fish.c common/warp/panels.c common/warp/strain.c common/warp/subject.c)
    target_sources(deform_tool PRIVATE cli/run_warp.c
        cli/warp.c cli/warp_levels.c cli/warp_mesh.c cli/warp_options.c cli/warp_text.c)
endif()

if(NOT DEFORM_BUILD_EXAMPLES AND NOT DEFORM_BUILD_TESTS)
    return()
endif()

add_executable(deform-demo demo/main.c demo/octopus_rig.c demo/octopus_shape.c)
deform_strict(deform-demo)
target_link_libraries(deform-demo PRIVATE deform_common)

add_executable(deform-modes demo/modes.c)
deform_strict(deform-modes)
target_link_libraries(deform-modes PRIVATE deform_common)

if(DEFORM_WITH_WARP)
    add_executable(deform-fish demo/fish.c)
    deform_strict(deform-fish)
    target_link_libraries(deform-fish PRIVATE deform_common)
    target_compile_definitions(deform-fish PRIVATE DEFAULT_DATA="${PROJECT_SOURCE_DIR}/../shared/data")
endif()

add_subdirectory(engine)

# One short program for each module, on the public headers alone.
set(programs skinning figure weights pipeline ripple cooking)
if(DEFORM_WITH_MOS)
    list(APPEND programs elbow)
endif()
if(DEFORM_WITH_WARP)
    list(APPEND programs scales)
endif()
foreach(name ${programs})
    add_executable(example-${name} ${name}.c)
    deform_strict(example-${name})
    target_link_libraries(example-${name} PRIVATE deform::deform m)
endforeach()
