/** @file
 * Normals and tangents recomputed from deformed positions: smooth across seams, sharp at hard
 * edges.
 */
#ifndef DEFORM_NORMALS_H
#define DEFORM_NORMALS_H

#include "backend.h"
#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Which faces shape the normal of each vertex. */
typedef struct deform_normals deform_normals;

/** Which way v runs in a texture. A bitangent made from UVs points up the picture. */
typedef enum deform_v_direction {
    DEFORM_V_UP = 0,  /**< As in OBJ, FBX and Blender. */
    DEFORM_V_DOWN = 1 /**< As in glTF. */
} deform_v_direction;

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
    /** The authored tangents, 4 finite floats each: a direction, then the handedness. */
    deform_view rest_tangents;
    /** 2 finite floats each. They give a tangent along u to each vertex without an authored one, or
     * whose authored one is zero or along its normal. Failing both, it gets any tangent. */
    deform_view uvs;
    deform_v_direction v_direction;
    deform_backend backend;
} deform_normals_desc;

/** One recomputation. */
typedef struct deform_normals_job {
    size_t size;
    deform_view positions; /**< Of all vertices, whatever the range; they are not checked. */
    /** Receives unit vectors. Must not overlap a position. May be absent if `tangents` is not. */
    deform_buffer normals;
    const deform_range *range; /**< NULL for all vertices. */
    deform_scheduler scheduler;
    /** Optional; needs `rest_tangents` or `uvs`. Receives 4 floats each: a unit vector at a right
     * angle to the new normal, then w, 1 or -1. The bitangent is w times normal x tangent. Must not
     * overlap a position or a normal. */
    deform_buffer tangents;
} deform_normals_job;

/** Finds the mesh's seams and hard edges, and stores a new object in `*normals`. */
DEFORM_API deform_status deform_normals_create(const deform_normals_desc *desc,
                                               deform_normals **normals, deform_error *error);

/** Frees the object. NULL is allowed. */
DEFORM_API void deform_normals_destroy(deform_normals *normals);

/** Writes area-weighted normals. A vertex with no area around it gets its rest normal, or +Z if
 * it had none.
 *
 * A tangent turns and stretches with the faces around its vertex. At rest it is the rest tangent,
 * less any part along the new normal. Its handedness never changes: under a mirror it is the normal
 * that turns round, with the faces' winding.
 *
 * It allocates nothing, and gives the same bits however the vertices are split into ranges. */
DEFORM_API deform_status deform_normals_evaluate(const deform_normals *normals,
                                                 const deform_normals_job *job,
                                                 deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
