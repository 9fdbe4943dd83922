/* The memory in which one face is solved: its grid, and ever coarser copies of it. */
#ifndef DFM_LEVELS_H
#define DFM_LEVELS_H

#include "kernel/dispatch.h"
#include "kernel/tables/warp_kernels.h"
#include "warp/grid/band.h"
#include "warp/grid/sides.h"

enum { DFM_MAX_LEVELS = 8 };

typedef struct dfm_levels {
    const dfm_warp_kernels *kernels;
    uint32_t count;
    dfm_warp_level at[DFM_MAX_LEVELS]; /* The finest comes first. */
    dfm_band coarsest[2]; /* The last level's equations for u and v; none in a flat solver. */
    double *unknowns;
} dfm_levels;

/* Returns false when memory runs out. */
bool dfm_levels_create(dfm_levels *levels, const dfm_kernels *kernels, const uint32_t grid[2],
                       bool is_flat, dfm_pool *pool);

/* Lets the points of some sides slide along them, and holds the rest of the border. */
void dfm_levels_free_sides(const dfm_levels *levels, const bool slides[DFM_SIDES]);

/* Carries the finest level's stiffness to the others. Call it after dfm_levels_free_sides. */
void dfm_levels_coarsen(const dfm_levels *levels);

/* Returns the summed squares of the moves that a level's pulls still ask for. */
double dfm_levels_measure(const dfm_levels *levels, uint32_t level);

/* Makes those moves, with the help of all coarser levels. */
void dfm_levels_correct(const dfm_levels *levels, uint32_t level);

/* The plane's index of the k-th point along a side. */
static inline size_t dfm_side_point(const dfm_warp_level *level, int side, size_t k) {
    const size_t far = dfm_is_far_side(side);
    return dfm_side_axis(side) ? k * level->stride + far * (level->columns - 1)
                               : far * (level->rows - 1) * level->stride + k;
}

static inline uint32_t dfm_side_length(const dfm_warp_level *level, int side) {
    return dfm_side_axis(side) ? level->rows : level->columns;
}

#endif
