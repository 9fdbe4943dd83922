/** @file
 * Linear blend skinning: each vertex is moved by the weighted sum of its joints' matrices.
 */
#ifndef DEFORM_SKIN_H
#define DEFORM_SKIN_H

#include "backend.h"
#include "data.h"
#include "saved.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A mesh bound to joints, shared by all its instances. */
typedef struct deform_skin deform_skin;

/** What deform_skin_create needs. A vertex with no weight at all stays where it is. */
typedef struct deform_skin_desc {
    size_t size;
    uint32_t vertex_count;
    uint32_t joint_count;
    deform_vertex_views rest; /**< Finite. Positions are required. */
    deform_influences influences;
    deform_backend backend;
    deform_allocator allocator;
} deform_skin_desc;

/** One evaluation of a skin. */
typedef struct deform_skin_job {
    size_t size;
    /** For a linear skin, a finite matrix for each of its joints. Others take `frames`. */
    const float *palette;
    /** Receives the attributes that are set. Each must be in the skin's rest pose or in `input`. */
    deform_vertex_buffers output;
    /** Attributes to skin in place of the rest pose's, such as morphed ones; they are not checked.
     * Each may have its output's start and stride, but must not overlap any output otherwise. */
    deform_vertex_views input;
    deform_normal_mode normal_mode;
    const deform_range *range; /**< NULL for all vertices. */
    deform_scheduler scheduler;
    /** For the other methods and for figures: what the binding's `_pose` call wrote, or a copy.
     * With this, `palette` is not read; without it, the frames are looked for there. A palette in
     * their place, or the frames of another method or count, is refused after its first matrix. */
    const float *frames;
    /** NULL, or the vertices to pose in place of a `range`. Element i of `input` and `output` then
     * belongs to vertex `indices[i]`. The indices must not overlap any output. */
    const deform_vertex_list *list;
    /** The vertex that the first element of `input` and `output` belongs to: at most
     * `range->first`, which writes the range to the start of the buffers. 0 without a range. */
    uint32_t base_vertex;
    deform_vertex_encodings encodings; /**< Of `output`. The input is always floats. */
} deform_skin_job;

/** One query for the bounds of a pose. */
typedef struct deform_skin_bounds_job {
    size_t size;
    const float *palette; /**< As in deform_skin_job. */
    float margin; /**< How far `input` positions may lie from the rest pose: deform_morph_reach. */
    deform_box *bounds;  /**< Receives the result, which is empty for a skin with no vertices. */
    const float *frames; /**< As in deform_skin_job. */
} deform_skin_bounds_job;

/** For the methods that turn a palette into frames of their own before skinning. Each instance
 * keeps its frames, and any number of threads may then skin from them. */
typedef struct deform_frames_job {
    size_t size;
    const float *palette; /**< A finite matrix for each joint. */
    float *frames;        /**< Receives 16 floats times the method's frame count. */
} deform_frames_job;

/** Facts about a skin. Set `size` before passing it to deform_skin_get_info. */
typedef struct deform_skin_info {
    size_t size;
    uint32_t vertex_count;
    uint32_t joint_count;
    uint32_t max_influences;          /**< Most joints with weight on one vertex. */
    uint32_t unweighted_vertex_count; /**< Vertices that no joint moves. */
    deform_backend backend;           /**< Never AUTO. */
    size_t memory_size;               /**< Bytes held from the allocator. */
} deform_skin_info;

/** Checks the mesh, normalises its weights and stores a new skin in `*skin`. */
DEFORM_API deform_status deform_skin_create(const deform_skin_desc *desc, deform_skin **skin,
                                            deform_error *error);

/** Writes the skin as a record; see saved.h. */
DEFORM_API deform_status deform_skin_save(const deform_skin *skin, const deform_save_job *job,
                                          deform_error *error);

/** Checks a record and stores a new skin in `*skin`. */
DEFORM_API deform_status deform_skin_load(const deform_load_desc *desc, deform_skin **skin,
                                          deform_error *error);

/** Frees a skin. NULL is allowed. */
DEFORM_API void deform_skin_destroy(deform_skin *skin);

/** Poses vertices. A result depends on that vertex's own data alone, not on its place in the
 * mesh or on how the work is split, so the copies of a vertex along a seam never part. */
DEFORM_API deform_status deform_skin_evaluate(const deform_skin *skin, const deform_skin_job *job,
                                              deform_error *error);

/** Finds a box that holds every posed position, in time proportional to the number of joints. */
DEFORM_API deform_status deform_skin_bounds(const deform_skin *skin,
                                            const deform_skin_bounds_job *job, deform_error *error);

/** Fills in `*info`. */
DEFORM_API deform_status deform_skin_get_info(const deform_skin *skin, deform_skin_info *info,
                                              deform_error *error);

/** Finds a vertex order that skins faster, by putting vertices with like joints together.
 * `remap` has `vertex_count` entries and receives each vertex's new index. Apply it with the calls
 * in remap.h, then create the skin. `desc->rest` is not read. */
DEFORM_API deform_status deform_skin_optimize_order(const deform_skin_desc *desc, uint32_t *remap,
                                                    deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
