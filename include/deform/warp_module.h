/** @file
 * The texture warp as a stage of a pipeline.
 */
#ifndef DEFORM_WARP_MODULE_H
#define DEFORM_WARP_MODULE_H

#include "instance.h"
#include "warp_uv.h"

#ifdef __cplusplus
extern "C" {
#endif

/** For the warp module. It has no pose. */
typedef struct deform_warp_settings {
    size_t size;
    /** The grid within faces. Its mesh, backend, allocator and `uv_warp` are not read, but taken
     * from the character: vertices, faces and corners are numbered on from one part to the next. */
    const deform_warp_desc *warp;
    float tolerance;         /**< As in deform_warp_solve_job. */
    uint32_t max_iterations; /**< Likewise. */
    /** The UV warp, likewise. Set either level, or both: the grid then follows these UVs, and reads
     * its map in every solve. With this one alone, a crowd's instances can share the module. */
    const deform_uv_warp_desc *uv_warp;
} deform_warp_settings;

/** Moves nothing, and solves a warp for the positions that reach it: when they change, when time
 * passes, and on a reset. In a build without the warp, binding gives DEFORM_ERROR_UNSUPPORTED. */
DEFORM_API deform_module deform_warp_module(const deform_warp_settings *settings);

/** Stores in `*warp` a node's warp, to read, fit or give new rigidity. The character owns it, and
 * it lasts until the node binds again. */
DEFORM_API deform_status deform_character_get_warp(deform_character *character, uint32_t node,
                                                   deform_warp **warp, deform_error *error);

/** Writes a node's corrected UVs as of the last evaluation, as deform_uv_warp_get_uvs does. Before
 * the first, and while the node is off, they are those at rest. */
DEFORM_API deform_status deform_character_get_warped_uvs(const deform_character *character,
                                                         uint32_t node, deform_buffer uvs,
                                                         deform_error *error);

/** The same for one of a crowd. */
DEFORM_API deform_status deform_instance_get_warped_uvs(const deform_instance *instance,
                                                        uint32_t node, deform_buffer uvs,
                                                        deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
