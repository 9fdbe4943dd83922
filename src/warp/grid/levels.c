#include "warp/grid/levels.h"

/* Levels end where solving exactly costs less than going on. */
enum { MOST_COARSEST_POINTS = 25 };

/* Holds a point in the coarsest equations, against any sum of stiffness. */
#define PINNED 1e30

static float *new_rows(dfm_pool *pool, size_t rows, size_t stride, bool *failed) {
    const size_t margin = stride + DFM_ROW_PADDING;
    float *values = DFM_NEW(pool, float, rows *stride + 2 * margin);
    *failed = *failed || !values;
    return values ? values + margin : NULL;
}

static bool create_level(dfm_warp_level *level, uint32_t columns, uint32_t rows, size_t lanes,
                         dfm_pool *pool) {
    const size_t stride = (columns + 2 * lanes) / (2 * lanes) * (2 * lanes);
    bool failed = false;
    *level = (dfm_warp_level){.columns = columns, .rows = rows, .stride = stride};
    level->stiffness = new_rows(pool, rows, stride, &failed);
    level->rigid = new_rows(pool, rows, stride, &failed);
    for (int axis = 0; axis < 2; axis++) {
        level->shift[axis] = new_rows(pool, rows, stride, &failed);
        level->previous[axis] = new_rows(pool, rows, stride, &failed);
        level->pull[axis] = new_rows(pool, rows, stride, &failed);
        level->is_free[axis] = new_rows(pool, 3, stride, &failed);
        level->spare_row[axis] = new_rows(pool, 1, stride, &failed);
    }
    return !failed;
}

static size_t lesser(size_t a, size_t b) {
    return a < b ? a : b;
}

bool dfm_levels_create(dfm_levels *levels, const dfm_kernels *kernels, const uint32_t grid[2],
                       bool is_flat, dfm_pool *pool) {
    uint32_t columns = grid[0];
    uint32_t rows = grid[1];
    *levels = (dfm_levels){.kernels = kernels->warp};
    while (create_level(&levels->at[levels->count++], columns, rows, kernels->lanes, pool)) {
        const size_t size = (size_t)columns * rows;
        const size_t reach = lesser(columns, rows) + 1;
        if (is_flat) {
            return true;
        }
        if (size <= MOST_COARSEST_POINTS || lesser(columns, rows) == 3) {
            levels->coarsest[0] = (dfm_band){size, reach, DFM_NEW(pool, double, size *(reach + 1))};
            levels->coarsest[1] = (dfm_band){size, reach, DFM_NEW(pool, double, size *(reach + 1))};
            levels->unknowns = DFM_NEW(pool, double, size);
            return levels->coarsest[0].entries && levels->coarsest[1].entries && levels->unknowns;
        }
        columns = columns / 2 + 1;
        rows = rows / 2 + 1;
    }
    return false;
}

void dfm_levels_free_sides(const dfm_levels *levels, const bool slides[DFM_SIDES]) {
    for (const dfm_warp_level *level = levels->at; level < levels->at + levels->count; level++) {
        const size_t last = level->columns - 1;
        float *along_u = level->is_free[0];
        float *along_v = level->is_free[1] + level->stride;
        for (size_t i = 1; i < last; i++) {
            along_u[i] = slides[0] ? 1 : 0;
            along_u[level->stride + i] = along_v[i] = 1;
            along_u[2 * level->stride + i] = slides[2] ? 1 : 0;
        }
        along_v[0] = slides[3] ? 1 : 0;
        along_v[last] = slides[1] ? 1 : 0;
    }
}

/* Unknowns are numbered along the short side first, which keeps the band narrow. */
static size_t unknown_at(const dfm_warp_level *level, size_t i, size_t j) {
    return level->columns <= level->rows ? j * level->columns + i : i * level->rows + j;
}

static void add_cell(const dfm_band *band, const dfm_warp_level *level, size_t i, size_t j) {
    const double stiffness = (double)level->stiffness[j * level->stride + i];
    const size_t first = unknown_at(level, i, j);
    const size_t corners[4] = {first, first + 1, first + band->reach - 1, first + band->reach};
    for (int a = 0; a < 4; a++) {
        *dfm_band_at(band, corners[a], corners[a]) += 4 * stiffness;
        for (int b = 0; b < a; b++) {
            *dfm_band_at(band, corners[a], corners[b]) -= a + b == 3 ? 2 * stiffness : stiffness;
        }
    }
}

static void factorise_coarsest(const dfm_levels *levels) {
    const dfm_warp_level *level = &levels->at[levels->count - 1];
    const size_t bytes = sizeof(double) * levels->coarsest->size * (levels->coarsest->reach + 1);
    memset(levels->coarsest[0].entries, 0, bytes);
    for (size_t j = 0; j + 1 < level->rows; j++) {
        for (size_t i = 0; i + 1 < level->columns; i++) {
            add_cell(&levels->coarsest[0], level, i, j);
        }
    }
    memcpy(levels->coarsest[1].entries, levels->coarsest[0].entries, bytes);
    for (int axis = 0; axis < 2; axis++) {
        for (uint32_t j = 0; j < level->rows; j++) {
            for (size_t i = 0; i < level->columns; i++) {
                const size_t unknown = unknown_at(level, i, j);
                if (dfm_free_row(level, axis, j)[i] == 0) {
                    *dfm_band_at(&levels->coarsest[axis], unknown, unknown) = PINNED;
                }
            }
        }
        dfm_band_factorise(&levels->coarsest[axis]);
    }
}

static void solve_coarsest(const dfm_levels *levels, int axis) {
    const dfm_warp_level *level = &levels->at[levels->count - 1];
    for (uint32_t j = 0; j < level->rows; j++) {
        const float *is_free = dfm_free_row(level, axis, j);
        for (size_t i = 0, at = j * level->stride; i < level->columns; i++, at++) {
            levels->unknowns[unknown_at(level, i, j)] =
                is_free[i] > 0 ? (double)level->pull[axis][at]
                               : PINNED * (double)level->shift[axis][at];
        }
    }
    dfm_band_solve(&levels->coarsest[axis], levels->unknowns);
    for (uint32_t j = 0; j < level->rows; j++) {
        const float *is_free = dfm_free_row(level, axis, j);
        for (size_t i = 0, at = j * level->stride; i < level->columns; i++, at++) {
            if (is_free[i] > 0) {
                level->shift[axis][at] = (float)levels->unknowns[unknown_at(level, i, j)];
            }
        }
    }
}

void dfm_levels_coarsen(const dfm_levels *levels) {
    for (const dfm_warp_level *level = levels->at; level + 1 < levels->at + levels->count;
         level++) {
        levels->kernels->coarsen(level, level->stiffness, level + 1, level[1].stiffness);
    }
    if (levels->unknowns) {
        factorise_coarsest(levels);
    }
}

double dfm_levels_measure(const dfm_levels *levels, uint32_t level) {
    return levels->kernels->pass_down(&levels->at[level],
                                      level + 1 < levels->count ? &levels->at[level + 1] : NULL);
}

/* One multigrid V-cycle (Brandt 1977). On the way down and up, a coarser level's shifts are
 * corrections to those of the one before. */
void dfm_levels_correct(const dfm_levels *levels, uint32_t level) {
    DFM_ASSERT(level < levels->count && levels->count <= DFM_MAX_LEVELS);
    const dfm_warp_kernels *kernels = levels->kernels;
    const dfm_warp_level *top = &levels->at[level];
    const dfm_warp_level *last = &levels->at[levels->count - 1];
    if (!levels->unknowns) {
        kernels->relax(top, false);
        kernels->relax(top, true);
        return;
    }
    /* Down: smooth, and hand what is left to the next level. */
    for (const dfm_warp_level *coarse = top + 1; coarse <= last; coarse++) {
        memset(coarse->shift[0], 0, sizeof(float) * coarse->rows * coarse->stride);
        memset(coarse->shift[1], 0, sizeof(float) * coarse->rows * coarse->stride);
        if (coarse < last) {
            kernels->relax(coarse, true);
            kernels->pass_down(coarse, coarse + 1);
        }
    }
    /* The coarsest level is solved exactly. */
    solve_coarsest(levels, 0);
    solve_coarsest(levels, 1);
    /* Up: add each correction, and smooth. */
    for (const dfm_warp_level *coarse = last; coarse > top; coarse--) {
        kernels->pass_up(coarse, coarse - 1, true);
        kernels->relax(coarse - 1, false);
    }
}
