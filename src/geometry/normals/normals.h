/* The inside of a deform_normals, and the steps that make one. */
#ifndef DFM_NORMALS_H
#define DFM_NORMALS_H

#include "core/containers/lists.h"
#include "geometry/mesh/polygons.h"
#include "kernel/dispatch.h"
#include "kernel/tables/mesh_kernels.h"

#include <deform/normals.h>

/* A vertex whose walk is too long to hold up a block. That walk is shared out over the lanes of a
 * block of its own, and the vertex's lane keeps only enough of it for a tangent. */
typedef struct dfm_pole {
    uint32_t vertex;
    uint32_t block;
    uint32_t previous, next; /* The poles of the same group, or DFM_NONE. */
} dfm_pole;

struct deform_normals {
    dfm_pool memory;
    const dfm_mesh_kernels *kernels;
    dfm_rest_blocks rest; /* Without positions. */
    dfm_walk_blocks walks;
    dfm_walk_windows windows;
    uint32_t pole_count;
    dfm_pole *poles; /* By rising vertex. */
};

/* A unit vector at a right angle to `normal`, which is the one that the rest pose evaluates to. */
typedef struct dfm_rest_tangent {
    dfm_vec3 direction, normal;
    bool is_mirrored;
} dfm_rest_tangent;

/* A group is the vertices that share a normal. It is named by its first vertex. */
typedef struct dfm_normals_draft {
    dfm_polygons mesh;
    double model_size;
    dfm_vec3 *normals; /* Authored, or else from each vertex's own faces. */
    uint32_t *group_of_vertex;
    dfm_lists walks;            /* By group. */
    dfm_rest_tangent *tangents; /* NULL for none. */
} dfm_normals_draft;

/* These return false when memory runs out. */
bool dfm_find_rest_tangents(const deform_normals_desc *desc, dfm_normals_draft *draft,
                            dfm_pool *scratch);
bool dfm_lay_out_normals(const dfm_normals_draft *draft, dfm_builder *builder,
                         deform_normals *normals);
bool dfm_lay_out_windows(const uint32_t *group_of_vertex, dfm_builder *builder,
                         deform_normals *normals);

/* Writes a weight for each vertex of a walk, `step` floats apart. With them, the ways from the
 * first vertex add up to the tangent, apart from some of its normal. */
void dfm_weigh_tangent(const dfm_vec3 *positions, const uint32_t *walk, uint32_t length,
                       const dfm_rest_tangent *tangent, float *weights, size_t step);

#endif
