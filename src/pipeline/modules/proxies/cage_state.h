/* A binding to a cage's volume, by mean value coordinates.
 *
 * They reproduce any affine map. So a pose is split into the affine map that fits it best, which is
 * applied as it is, and a remainder for each vertex. Rounding in the weights then touches only the
 * remainders, and 16 bits are enough for them. Slopes stay floats, as an input that has moved far
 * would magnify their rounding. */
#ifndef DFM_CAGE_STATE_H
#define DFM_CAGE_STATE_H

#include "geometry/math/vec3.h"
#include "kernel/tables/proxy_kernels.h"
#include "pipeline/modules/live_cage_state.h"
#include "pipeline/modules/proxies/proxy_source.h"

/* The work is the fit, the remainders, and then any driver's part. */
enum { DFM_CAGE_FIT_FLOATS = 16 };

typedef struct dfm_cage {
    dfm_proxy_source source;
    dfm_live_cage live;
    const dfm_kernels *kernels;
    bool is_loaded; /* The coordinates come from a record. */

    /* The welded cage. */
    uint32_t point_count;
    uint32_t *vertex_of_point;
    float center[3];
    /* The fit is the sum of each point's shift times its lever, and times its share. */
    dfm_vec3 *levers;
    double *shares;

    /* As in dfm_posed_cage. */
    uint32_t plane_size;
    uint32_t *weights;
    float *bound, *slopes;
    bool is_bound_at_rest; /* `bound` is the model at rest, to the last bit. */
} dfm_cage;

/* Where a model's point has the first of its `size` words. The others follow a vector apart. */
static inline size_t dfm_cage_index(const dfm_cage *cage, size_t point, uint32_t size) {
    return dfm_lane_index(point, 0, size, cage->kernels->lanes);
}

/* cage_planes.c: stores a batch of coordinates, for `count` points from `first`. */
void dfm_cage_pack(const dfm_cage *cage, const dfm_coordinate *found, size_t first, size_t count);

/* cage_deform.c: the module's `deform` and `derive`. */
void dfm_cage_deform(const void *state, const float *pose, const deform_chunk *chunk);
void dfm_cage_derive(const void *state, const float *pose, const deform_chunk *chunk,
                     const deform_slopes *slopes);

/* saved_cage.c */
#define DFM_CAGE_TAGS DFM_SOURCE_TAGS " BOUN COOR SLOP"
void dfm_cage_write(dfm_writer *writer, const void *cage);
deform_status dfm_cage_read(const dfm_cage *cage, const dfm_record *record, dfm_pool *scratch,
                            deform_error *error);

#endif
