/** @file
 * The UV warp: keeps plates and scales that span several faces rigid while the skin stretches, by
 * sliding the texture over the mesh's own vertices. Its result is a corrected UV for each vertex,
 * which any renderer can draw. It is absent from a build with DEFORM_WITH_WARP off.
 *
 * Faces may be any polygons. None ever flips in UV space: no triangle of deform_triangulate, and
 * neither half of a convex quad along either diagonal. A vertex on a seam or a border slides only
 * along it, and equally on each side. warp_uv_clip.h compresses the result; warp.h corrects detail
 * that is smaller than a face.
 */
#ifndef DEFORM_WARP_UV_H
#define DEFORM_WARP_UV_H

#include "warp.h"

#ifdef __cplusplus
extern "C" {
#endif

/** What deform_uv_warp_create needs. */
typedef struct deform_uv_warp_desc {
    size_t size;
    deform_mesh mesh; /**< At rest. Vertices in the same place join their faces. */
    /** With `image` and `uvs`, which are the UVs that are corrected. */
    const deform_rigidity *rigidity;
    /** A number for each face, such as its material, or NULL. No texel slides between faces whose
     * numbers differ. */
    const uint32_t *face_groups;
    float threshold; /**< From 0 to 1. Rigidity up to this counts as 0. */
    /** Ignores detail that is smaller than a face. Set it if a deform_warp follows this one. */
    bool leaves_fine_detail;
    deform_backend backend;
    deform_allocator allocator;
} deform_uv_warp_desc;

/** Facts about a UV warp. Set `size` first. */
typedef struct deform_uv_warp_info {
    size_t size;
    uint32_t uv_count;     /**< As in `rigidity.uvs`: one for each vertex, or each face corner. */
    uint32_t moving_count; /**< Those that may move: on rigid detail, or near it. */
    /** Stretches of surface that are solved apart, and can be at the same time. */
    uint32_t patch_count;
    /** The share of the rigid area that is in detail smaller than a face, from 0 to 1. Near 0 this
     * warp is enough, near 1 a deform_warp is, and between them use both. */
    float fine_share;
    uint32_t solved_count;    /**< Patches that the last solve worked on. */
    uint32_t iteration_count; /**< Their iterations, in all. */
    float residual;           /**< The largest of any patch. */
    deform_backend backend;   /**< Never AUTO. */
    size_t memory_size;       /**< Bytes held from the allocator. */
} deform_uv_warp_info;

/** Finds the seams and the rigid detail, and stores a new warp, at rest, in `*warp`. Nothing in
 * `desc` is kept. Faces without an area, at rest or in UV space, stay as they are. */
DEFORM_API deform_status deform_uv_warp_create(const deform_uv_warp_desc *desc,
                                               deform_uv_warp **warp, deform_error *error);

/** Frees a UV warp. NULL is allowed. */
DEFORM_API void deform_uv_warp_destroy(deform_uv_warp *warp);

/** Solves the patches whose shape has changed, each from its last result. One that has its rest
 * shape gets exactly its rest UVs. The job's limits hold for each patch. It allocates nothing. */
DEFORM_API deform_status deform_uv_warp_solve(deform_uv_warp *warp,
                                              const deform_warp_solve_job *job,
                                              deform_error *error);

/** Writes all `uv_count` corrected UVs, as 2 floats each. */
DEFORM_API deform_status deform_uv_warp_get_uvs(const deform_uv_warp *warp, deform_buffer uvs,
                                                deform_error *error);

/** Fills in `*info`. */
DEFORM_API deform_status deform_uv_warp_get_info(const deform_uv_warp *warp,
                                                 deform_uv_warp_info *info, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
