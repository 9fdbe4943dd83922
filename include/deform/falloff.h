/** @file
 * Weights from marked regions: full in the *focal* region, none in the *unaffected* one, which is
 * all that is not marked, and `D_unaffected / (D_focal + D_unaffected)` in the *falloff* region.
 * Time and memory follow the size of the marked regions, not of the mesh.
 */
#ifndef DEFORM_FALLOFF_H
#define DEFORM_FALLOFF_H

#include "distance.h"
#include "weights.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The weights of one deformation. */
typedef struct deform_falloff deform_falloff;

/** Reshapes the ratio of distances. Each curve runs from 0 to 1. */
typedef enum deform_shaping {
    DEFORM_SHAPING_LINEAR = 0,
    DEFORM_SHAPING_CUBIC = 1,   /**< 3t^2 - 2t^3: level at both ends. */
    DEFORM_SHAPING_BSPLINE = 2, /**< The cubic B-spline of 0, 0, 0, 1, 1, 1: also no bend there. */
    DEFORM_SHAPING_CUSTOM = 3   /**< The descriptor's `shape`. */
} deform_shaping;

/** A finite value for one vertex, and so for its copies on a seam. */
typedef struct deform_vertex_value {
    uint32_t vertex;
    float value;
} deform_vertex_value;

/** What deform_falloff_create needs. Regions are lists of vertices, of any shape and in any number
 * of pieces; a vertex in both is focal.
 *
 * With no focal region, it is inferred as the points farthest from the unaffected one. With no
 * unaffected region, that is inferred as the points farthest from the focal one. With neither, the
 * points nearest to `control` are focal. */
typedef struct deform_falloff_desc {
    size_t size;
    const deform_surface *surface; /**< Without faces, the metric is always SPACE. */
    uint32_t focal_count;
    uint32_t falloff_count;
    const uint32_t *focal;
    const uint32_t *falloff;
    const float *control; /**< 3 finite floats: where the deformer's handle is. May be NULL. */
    deform_metric metric;
    deform_shaping shaping;
    /** Maps 0..1 to a finite number, which is clamped to 0..1. Called on the calling thread. */
    float (*shape)(float ratio, void *user);
    void *user;
    float min_weight; /**< At the falloff region's far edge. Unaffected vertices still have 0. */
    float max_weight; /**< In the focal region: from `min_weight` to 1, and by default 1. */
    uint32_t offset_count;
    uint32_t override_count;
    const deform_vertex_value *offsets;   /**< Added to the weights, which stay within 0..1. */
    const deform_vertex_value *overrides; /**< Weights from 0 to 1 that replace all else. */
    deform_allocator allocator;
} deform_falloff_desc;

/** The weights of a falloff. Set `size` first. The arrays last as long as the falloff. */
typedef struct deform_falloff_info {
    size_t size;
    uint32_t count;
    const uint32_t *vertices; /**< Each marked or edited vertex and its copies, in no set order. */
    const float *weights;     /**< Theirs. All other vertices have 0. */
} deform_falloff_info;

/** How overlapping deformations share a vertex. */
typedef enum deform_blending {
    DEFORM_BLENDING_NORMALIZE = 0, /**< Its weights are scaled to a sum of 1. */
    /** What they lack of 1 goes to one more joint, after the last deformation, which the host
     * keeps still. A sum above 1 is scaled down. */
    DEFORM_BLENDING_ANCHOR = 1
} deform_blending;

/** What deform_weights_from_falloffs needs. Falloff i becomes joint i. */
typedef struct deform_weights_from_falloffs_desc {
    size_t size;
    uint32_t falloff_count; /**< At least 1. */
    deform_blending blending;
    const deform_falloff *const *falloffs; /**< On surfaces with the same number of vertices. */
    deform_allocator allocator;
} deform_weights_from_falloffs_desc;

/** Computes the weights and stores a new falloff in `*falloff`. */
DEFORM_API deform_status deform_falloff_create(const deform_falloff_desc *desc,
                                               deform_falloff **falloff, deform_error *error);

/** Frees a falloff. NULL is allowed. */
DEFORM_API void deform_falloff_destroy(deform_falloff *falloff);

/** Fills in `*info`. */
DEFORM_API deform_status deform_falloff_get_info(const deform_falloff *falloff,
                                                 deform_falloff_info *info, deform_error *error);

/** Blends several deformations into a new table in `*weights`. */
DEFORM_API deform_status deform_weights_from_falloffs(const deform_weights_from_falloffs_desc *desc,
                                                      deform_weights **weights,
                                                      deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
