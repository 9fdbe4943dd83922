/** @file
 * Normals recomputed from deformed positions: smooth across seams, sharp at hard edges.
 */
#ifndef DEFORM_NORMALS_H
#define DEFORM_NORMALS_H

#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Which faces shape the normal of each vertex. */
typedef struct deform_normals deform_normals;

/** What deform_normals_create needs. Vertices in the same place share one normal unless their
 * rest normals differ by more than `crease_angle`. */
typedef struct deform_normals_desc {
    size_t size;
    deform_mesh mesh; /**< At rest. */
    /** The authored normals, 3 finite floats each. If absent, each vertex's own faces decide. */
    deform_view rest_normals;
    /** Radians, up to pi. The default is 1 degree with `rest_normals`, and 60 degrees without. */
    float crease_angle;
    deform_allocator allocator;
} deform_normals_desc;

/** One recomputation. */
typedef struct deform_normals_job {
    size_t size;
    deform_view positions;     /**< Of all vertices, whatever the range; they are not checked. */
    deform_buffer normals;     /**< Receives unit vectors. Must not overlap a position. */
    const deform_range *range; /**< NULL for all vertices. */
    deform_scheduler scheduler;
} deform_normals_job;

/** Finds the mesh's seams and hard edges, and stores a new object in `*normals`. */
DEFORM_API deform_status deform_normals_create(const deform_normals_desc *desc,
                                               deform_normals **normals, deform_error *error);

/** Frees the object. NULL is allowed. */
DEFORM_API void deform_normals_destroy(deform_normals *normals);

/** Writes area-weighted normals. A vertex with no area around it gets its rest normal, or +Z if
 * it had none. */
DEFORM_API deform_status deform_normals_evaluate(const deform_normals *normals,
                                                 const deform_normals_job *job,
                                                 deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
