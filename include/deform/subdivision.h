/** @file
 * Points on a subdivision surface, as precomputed mixes of its cage's vertices.
 *
 * The cage is welded at its seams. Borders are cubic B-splines, a point with one face is a sharp
 * corner, and an edge that is not between two like-wound faces counts as a border.
 */
#ifndef DEFORM_SUBDIVISION_H
#define DEFORM_SUBDIVISION_H

#include "data.h"

/** Most levels of subdivision. The refined faces have at most DEFORM_MAX_VERTICES corners. */
#define DEFORM_MAX_LEVELS 10
/** Most faces at one vertex of a cage, and most corners of one of its faces. The cost of such a
 * place grows with the square of that number. */
#define DEFORM_MAX_VALENCE 256

#ifdef __cplusplus
extern "C" {
#endif

/** A refined mesh whose points lie on the limit surface. */
typedef struct deform_subdivision deform_subdivision;

/** The rules of subdivision. */
typedef enum deform_scheme {
    DEFORM_SCHEME_CATMULL_CLARK = 0, /**< Any polygons become quads. */
    DEFORM_SCHEME_LOOP = 1           /**< The cage is triangulated first. */
} deform_scheme;

/** What deform_subdivision_create needs. */
typedef struct deform_subdivision_desc {
    size_t size;
    deform_mesh cage; /**< Its positions only decide the welding and triangulation. */
    deform_scheme scheme;
    uint32_t level; /**< By default 2. Each level has four times the faces of the last. */
    deform_allocator allocator;
} deform_subdivision_desc;

/** The refined mesh and its stencils. Set `size` first. The arrays last as long as the object. */
typedef struct deform_subdivision_info {
    size_t size;
    uint32_t point_count;
    uint32_t face_count;
    uint32_t face_size;      /**< 4 or 3. */
    const uint32_t *indices; /**< The points at the faces' corners, packed. */
    /** Point p mixes the cage vertices from `offsets[p]` up to `offsets[p + 1]` in `vertices`. */
    const uint32_t *offsets;
    const uint32_t *vertices;
    /** Three for each of those: for the position and for two tangents, whose cross product faces
     * outward. At a regular point they are the derivatives along two edges of the refined mesh. */
    const float *weights;
} deform_subdivision_info;

/** One evaluation. Each output is optional and has 3 floats for each point. */
typedef struct deform_subdivision_job {
    size_t size;
    deform_view cage; /**< Its positions, which are not checked and must not overlap an output. */
    deform_buffer positions;
    deform_buffer u_tangents;
    deform_buffer v_tangents;
    const deform_range *range; /**< Of points; NULL for all. */
    deform_scheduler scheduler;
} deform_subdivision_job;

/** Refines the cage and stores a new subdivision in `*subdivision`. */
DEFORM_API deform_status deform_subdivision_create(const deform_subdivision_desc *desc,
                                                   deform_subdivision **subdivision,
                                                   deform_error *error);

/** Frees a subdivision. NULL is allowed. */
DEFORM_API void deform_subdivision_destroy(deform_subdivision *subdivision);

/** Fills in `*info`. */
DEFORM_API deform_status deform_subdivision_get_info(const deform_subdivision *subdivision,
                                                     deform_subdivision_info *info,
                                                     deform_error *error);

/** Applies the stencils to a pose of the cage. */
DEFORM_API deform_status deform_subdivision_evaluate(const deform_subdivision *subdivision,
                                                     const deform_subdivision_job *job,
                                                     deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
