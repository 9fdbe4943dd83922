/** @file
 * A mesh as one surface, however it was exported: welded, connected and searchable.
 *
 * Callers always speak of their own vertices. Vertices in the same place are one *point*, and get
 * the same results. Repeated faces, and faces with no area that close no gap, are left out.
 *
 * Calls on a surface take time about in step with its size. The exception is thousands of faces in
 * one place, such as on one edge or in the fan of one vertex or polygon: searches and distances
 * there take time with the square of their number.
 */
#ifndef DEFORM_SURFACE_H
#define DEFORM_SURFACE_H

#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A prepared mesh, or a set of points if it has no faces. */
typedef struct deform_surface deform_surface;

/** What deform_surface_create needs. */
typedef struct deform_surface_desc {
    size_t size;
    deform_mesh mesh;
    /** Vertices within this share of the model's size are welded: up to 0.1, by default 1e-6.
     * A negative value welds nothing, for hosts whose meshes are never split. */
    float weld_tolerance;
    /** Also for the temporary memory of calls that read the surface. */
    deform_allocator allocator;
} deform_surface_desc;

/** Facts about a surface. Set `size` first. The arrays last as long as the surface. */
typedef struct deform_surface_info {
    size_t size;
    uint32_t vertex_count;
    uint32_t point_count;
    uint32_t triangle_count;
    uint32_t piece_count; /**< Connected parts; a point with no face is one by itself. */
    const uint32_t *point_of_vertex;
    /** The points that a polygon's side joins to point p are `neighbors[neighbor_offsets[p]]` up
     * to `neighbors[neighbor_offsets[p + 1]]`. */
    const uint32_t *neighbor_offsets;
    const uint32_t *neighbors;
} deform_surface_info;

/** The nearest place on a surface. */
typedef struct deform_surface_hit {
    float position[3];
    float distance;
    uint32_t face;        /**< UINT32_MAX on a surface with no faces. */
    uint32_t vertices[3]; /**< `position` is these vertices, mixed by `shares`. */
    float shares[3];
} deform_surface_hit;

/** A search for the nearest places to some positions. */
typedef struct deform_surface_closest_job {
    size_t size;
    uint32_t count;
    deform_view positions;    /**< 3 finite floats each. */
    deform_surface_hit *hits; /**< Receives one for each position. */
    deform_scheduler scheduler;
} deform_surface_closest_job;

/** The kinds of deform_surface_select_job. */
typedef enum deform_shape {
    DEFORM_SHAPE_SPHERE = 0, /**< `center` and `radius`. */
    DEFORM_SHAPE_BOX = 1,    /**< `center`, `half_size` and `rotation`. */
    DEFORM_SHAPE_CAPSULE = 2 /**< `radius` around the line from `center` to `end`. */
} deform_shape;

/** A search for the vertices in or on a shape. Its numbers are finite, and its sizes not negative.
 */
typedef struct deform_surface_select_job {
    size_t size;
    deform_shape shape;
    float center[3];
    float radius;
    float end[3];
    float half_size[3];
    float rotation[4];     /**< Quaternion x, y, z, w; zero for none. */
    uint32_t capacity;     /**< Room in `vertices`; the vertex count is always enough. */
    uint32_t *vertices;    /**< Receives the first `capacity` found, in no set order. */
    uint32_t *found_count; /**< Receives how many there are, which may be more. */
} deform_surface_select_job;

/** Checks and prepares the mesh, and stores a new surface in `*surface`. */
DEFORM_API deform_status deform_surface_create(const deform_surface_desc *desc,
                                               deform_surface **surface, deform_error *error);

/** Frees a surface. NULL is allowed. */
DEFORM_API void deform_surface_destroy(deform_surface *surface);

/** Fills in `*info`. */
DEFORM_API deform_status deform_surface_get_info(const deform_surface *surface,
                                                 deform_surface_info *info, deform_error *error);

/** Finds nearest places on the faces, or nearest points if there are no faces. Allocates nothing.
 */
DEFORM_API deform_status deform_surface_closest(const deform_surface *surface,
                                                const deform_surface_closest_job *job,
                                                deform_error *error);

/** Lists the vertices in a shape, in time that follows their number. Allocates nothing. */
DEFORM_API deform_status deform_surface_select(const deform_surface *surface,
                                               const deform_surface_select_job *job,
                                               deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
