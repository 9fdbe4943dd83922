/* A binding to a cage's volume, by mean value coordinates.
 *
 * They reproduce any affine map. So a pose is split into the affine map that fits it best, which is
 * applied as it is, and a remainder for each vertex. Rounding in the weights then touches only the
 * remainders. */
#ifndef DFM_CAGE_STATE_H
#define DFM_CAGE_STATE_H

#include "geometry/math/vec3.h"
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
    uint32_t row_count;
    float *bound, *weights, *slopes;
} dfm_cage;

/* Where a model's point has its weight on a point of the cage, or with a `width` of 3 a slope. */
static inline size_t dfm_cage_index(const dfm_cage *cage, size_t point, uint32_t column,
                                    uint32_t width) {
    DFM_ASSERT(width == 1 || width == 3);
    return dfm_lane_index(point, column, width * cage->row_count, cage->kernels->lanes);
}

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
