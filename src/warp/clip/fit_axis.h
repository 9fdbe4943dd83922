/* The least-squares fit along one axis, written out once as sums of rows.
 *
 * Bilinear weights on 2x3 transforms span, along each axis, a *hat* at every node and a parabolic
 * *bow* over every cell. Fitting those leaves out the null vectors that make the transforms' own
 * normal equations singular. The ends are interpolated, so an edge's fit depends on that edge
 * alone.
 */
#ifndef DFM_FIT_AXIS_H
#define DFM_FIT_AXIS_H

#include "core/pool.h"
#include "kernel/tables/warp_kernels.h"

typedef struct dfm_fit_axis {
    uint32_t nodes;
    dfm_row_sum *sums; /* The first `gather_count` read the samples; the rest work in place. */
    size_t gather_count, count;
} dfm_fit_axis;

/* The rows of a result: hats and bows in turn from the fit with both, then hats fitted alone. */
static inline uint32_t dfm_hat_row(uint32_t node) {
    return 2 * node;
}

static inline uint32_t dfm_bow_row(uint32_t cell) {
    return 2 * cell + 1;
}

static inline uint32_t dfm_lone_hat_row(const dfm_fit_axis *axis, uint32_t node) {
    return 2 * axis->nodes - 1 + node;
}

static inline uint32_t dfm_fit_rows(const dfm_fit_axis *axis) {
    return 3 * axis->nodes - 1;
}

/* `nodes` is from 2 to `samples`. Returns false when memory runs out. */
bool dfm_fit_axis_create(dfm_fit_axis *axis, uint32_t samples, uint32_t nodes, dfm_pool *pool);

/* Fits each of `width` columns of `samples`. */
void dfm_fit_columns(const dfm_fit_axis *axis, const dfm_warp_kernels *kernels, dfm_plane samples,
                     dfm_plane result, uint32_t width);

#endif
