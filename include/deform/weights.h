/** @file
 * A table of skin weights, and the tools that clean it up.
 *
 * Unlike other objects, a table can be edited; it must not be in use elsewhere meanwhile. An edit
 * that fails changes nothing. Every edit leaves each weighted vertex with a sum of 1.
 */
#ifndef DEFORM_WEIGHTS_H
#define DEFORM_WEIGHTS_H

#include "surface.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Any number of weighted joints for each vertex. */
typedef struct deform_weights deform_weights;

/** What deform_weights_create needs. Integer weights count as shares of 255 or 65535. */
typedef struct deform_weights_desc {
    size_t size;
    uint32_t vertex_count;
    uint32_t joint_count;
    deform_influences influences;
    deform_allocator allocator;
} deform_weights_desc;

/** Weights for another mesh, such as clothes or a level of detail, in the same rest pose. */
typedef struct deform_weights_transfer_desc {
    size_t size;
    const deform_weights *source;  /**< Has the vertices of `surface`. */
    const deform_surface *surface; /**< The mesh that has weights; not empty. */
    uint32_t vertex_count;
    deform_view positions;   /**< Of the other mesh: 3 finite floats each. */
    uint32_t max_influences; /**< 0 for no limit. */
    deform_scheduler scheduler;
    deform_allocator allocator;
} deform_weights_transfer_desc;

/** The contents of a table. Set `size` first. */
typedef struct deform_weights_info {
    size_t size;
    uint32_t vertex_count;
    uint32_t joint_count;
    uint32_t max_influences; /**< Most joints with weight on one vertex. */
    /** Ready for deform_skin_desc, and valid until the next edit: offsets, ascending U32 joints
     * and positive F32 weights. */
    deform_influences influences;
} deform_weights_info;

/** The heaviest influences in the fixed layout of a GPU or a file, heaviest first. Unused slots
 * get joint 0 and weight 0. */
typedef struct deform_weights_export_job {
    size_t size;
    uint32_t per_vertex;
    deform_format joint_format; /**< U8, U16 or U32; it must hold every joint in the table. */
    /** F32, or U8 or U16, whose weights sum to exactly 255 or 65535 on each weighted vertex. */
    deform_format weight_format;
    deform_buffer joints; /**< An element is `per_vertex` values, as in `weights`. */
    deform_buffer weights;
} deform_weights_export_job;

/** Scales weights to a sum of 1. Locked joints keep theirs, and the others share what is left. If
 * nothing is left, or no other joint is there to take it, the locked ones are scaled after all. */
typedef struct deform_weights_normalize_job {
    size_t size;
    const bool *locked; /**< One for each joint; NULL for none. */
} deform_weights_normalize_job;

/** Drops light influences. A vertex always keeps its heaviest. */
typedef struct deform_weights_prune_job {
    size_t size;
    uint32_t max_influences; /**< 0 for no limit. */
    float min_weight;        /**< From 0 to 1, as a share of the vertex's sum. */
} deform_weights_prune_job;

/** Moves each point's weights toward the mean of its neighbours', across seams. */
typedef struct deform_weights_smooth_job {
    size_t size;
    const deform_surface *surface; /**< Has the table's vertices. */
    uint32_t iterations;           /**< Up to 10,000; by default 1. */
    float strength;                /**< Of each iteration, up to 1; by default 0.5. */
    const float *mask; /**< Scales the strength at each vertex, from 0 to 1; NULL for all 1. */
} deform_weights_smooth_job;

/** Takes a joint off patches that are cut off from its main patch on the same piece of the mesh.
 * A vertex left with nothing takes the weights of the nearest one along the edges. */
typedef struct deform_weights_remove_rogues_job {
    size_t size;
    const deform_surface *surface; /**< Has the table's vertices. */
    /** A patch stays if its weights sum to this share of the largest's: up to 1, by default 0.25.
     */
    float min_share;
    uint32_t reserved; /**< 0. */
} deform_weights_remove_rogues_job;

/** Most influences in a deform_solve_drag_job. */
#define DEFORM_MAX_DRAG_INFLUENCES 32

/** Finds the weights that bring a vertex nearest to where it was dragged in a pose. Among equally
 * good ones it takes those nearest to the present weights. */
typedef struct deform_solve_drag_job {
    size_t size;
    float rest_position[3];
    float target[3];
    uint32_t joint_count;
    uint32_t influence_count; /**< From 1 to DEFORM_MAX_DRAG_INFLUENCES. */
    const float *palette;     /**< A finite matrix for each joint: the pose. */
    const uint32_t *joints;   /**< The `influence_count` joints that may have weight. */
    float *weights;           /**< Their present weights, replaced by ones that sum to 1. */
} deform_solve_drag_job;

/** Copies the host's weights, without normalising them, into a new table in `*weights`. */
DEFORM_API deform_status deform_weights_create(const deform_weights_desc *desc,
                                               deform_weights **weights, deform_error *error);

/** Stores in `*weights` a new table with the weights of the nearest place on the source. */
DEFORM_API deform_status deform_weights_transfer(const deform_weights_transfer_desc *desc,
                                                 deform_weights **weights, deform_error *error);

/** Frees a table. NULL is allowed. */
DEFORM_API void deform_weights_destroy(deform_weights *weights);

/** Fills in `*info`. */
DEFORM_API deform_status deform_weights_get_info(const deform_weights *weights,
                                                 deform_weights_info *info, deform_error *error);

/** Writes the table out, normalised and perhaps quantised. */
DEFORM_API deform_status deform_weights_export(const deform_weights *weights,
                                               const deform_weights_export_job *job,
                                               deform_error *error);

/** See deform_weights_normalize_job. */
DEFORM_API deform_status deform_weights_normalize(deform_weights *weights,
                                                  const deform_weights_normalize_job *job,
                                                  deform_error *error);

/** See deform_weights_prune_job. */
DEFORM_API deform_status deform_weights_prune(deform_weights *weights,
                                              const deform_weights_prune_job *job,
                                              deform_error *error);

/** See deform_weights_smooth_job. */
DEFORM_API deform_status deform_weights_smooth(deform_weights *weights,
                                               const deform_weights_smooth_job *job,
                                               deform_error *error);

/** See deform_weights_remove_rogues_job. */
DEFORM_API deform_status deform_weights_remove_rogues(deform_weights *weights,
                                                      const deform_weights_remove_rogues_job *job,
                                                      deform_error *error);

/** See deform_solve_drag_job. Allocates nothing. */
DEFORM_API deform_status deform_solve_drag(const deform_solve_drag_job *job, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
