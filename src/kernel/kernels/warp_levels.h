/* Moving a warp's points toward what their constraints ask, within and between levels. */
#ifndef DFM_KERNELS_WARP_LEVELS_H
#define DFM_KERNELS_WARP_LEVELS_H

#include "kernel/kernels/warp_constraints.h"

static void predict_kernel(const dfm_warp_level *level, float inertia) {
    const size_t count = level->rows * level->stride;
    for (int axis = 0; axis < 2; axis++) {
        float *shifts = level->shift[axis];
        float *previous = level->previous[axis];
        for (size_t at = 0; at < count; at += WIDE_LANES) {
            const wide shift = wide_load(shifts + at);
            const wide velocity = wide_sub(shift, wide_load(previous + at));
            wide_store(previous + at, shift);
            wide_store(shifts + at, wide_madd(velocity, wide_set(inertia), shift));
        }
    }
}

/* The four cells around a point: below left, below right, above left, above right. */
typedef struct wide_cells {
    wide k[4];
    wide inverse_sum; /* Of the point's constraints' weights. */
} wide_cells;

DFM_INLINE wide_cells load_cells(const float *stiffness, size_t stride) {
    wide_cells cells = {{wide_load(stiffness - stride - 1), wide_load(stiffness - stride),
                         wide_load(stiffness - 1), wide_load(stiffness)},
                        wide_set(0)};
    const wide sum = wide_add(wide_add(cells.k[0], cells.k[1]), wide_add(cells.k[2], cells.k[3]));
    cells.inverse_sum = wide_div(wide_set(0.25f), wide_max(sum, wide_set(1)));
    return cells;
}

/* Differences come first, as the shifts are far larger than what is left of their sum. */
DFM_INLINE wide force_on(const wide_cells *cells, const float *shift, const float *pull,
                         size_t stride) {
    const wide own = wide_load(shift);
    const float *rows[2] = {shift - stride, shift + stride};
    wide straight = wide_load(pull);
    wide diagonal = wide_set(0);
    DFM_UNROLL
    for (int side = 0; side < 2; side++) {
        const wide *k = cells->k + (side ? 2 : 0);
        straight = wide_madd(wide_add(cells->k[side], cells->k[side + 2]),
                             wide_sub(wide_load(shift + (side ? 1 : -1)), own), straight);
        straight = wide_madd(wide_add(k[0], k[1]), wide_sub(wide_load(rows[side]), own), straight);
        diagonal = wide_madd(k[0], wide_sub(wide_load(rows[side] - 1), own), diagonal);
        diagonal = wide_madd(k[1], wide_sub(wide_load(rows[side] + 1), own), diagonal);
    }
    return wide_madd(diagonal, wide_set(2), straight);
}

/* Each store waits for the next vector's loads, so a row moves as one at any vector width. */
static void relax_kernel(const dfm_warp_level *given, bool is_backward) {
    const dfm_warp_level level = *given;
    for (uint32_t step = 0; step < level.rows; step++) {
        const uint32_t j = is_backward ? level.rows - 1 - step : step;
        const size_t row = j * level.stride;
        const float *is_free[2] = {dfm_free_row(&level, 0, j), dfm_free_row(&level, 1, j)};
        wide waiting[2] = {wide_set(0), wide_set(0)};
        size_t i = 0;
        for (; i < level.columns; i += WIDE_LANES) {
            const wide_cells cells = load_cells(level.stiffness + row + i, level.stride);
            DFM_UNROLL
            for (int axis = 0; axis < 2; axis++) {
                float *shift = level.shift[axis] + row + i;
                const wide force =
                    force_on(&cells, shift, level.pull[axis] + row + i, level.stride);
                const wide moved =
                    wide_madd(force, wide_mul(cells.inverse_sum, wide_load(is_free[axis] + i)),
                              wide_load(shift));
                if (i > 0) {
                    wide_store(shift - WIDE_LANES, waiting[axis]);
                }
                waiting[axis] = moved;
            }
        }
        wide_store(level.shift[0] + row + i - WIDE_LANES, waiting[0]);
        wide_store(level.shift[1] + row + i - WIDE_LANES, waiting[1]);
    }
}

/* Shares row j's forces among the coarser points that it is interpolated from. */
DFM_INLINE void gather_row(const float *forces, uint32_t j, const dfm_warp_level *coarser,
                           int axis) {
    const wide half = wide_set(0.5f);
    const size_t stride = coarser->stride;
    const size_t columns = coarser->columns;
    float *row = coarser->pull[axis] + j / 2 * stride;
    for (size_t i = 0; i < columns; i += WIDE_LANES) {
        wide here[2];
        wide before[2];
        wide_load_xy((const char *)(forces + 2 * i), here);
        wide_load_xy((const char *)(forces + 2 * i - 2), before);
        wide sum = wide_madd(wide_add(before[1], here[1]), half, here[0]);
        if (j % 2) {
            sum = wide_mul(sum, half);
            wide_store(row + stride + i, sum);
        }
        wide_store(row + i, j > 0 ? wide_add(wide_load(row + i), sum) : sum);
    }
}

static double pass_down_kernel(const dfm_warp_level *given, const dfm_warp_level *coarser) {
    const dfm_warp_level level = *given;
    wide squares = wide_set(0);
    for (uint32_t j = 0; j < level.rows; j++) {
        const size_t row = j * level.stride;
        const float *is_free[2] = {dfm_free_row(&level, 0, j), dfm_free_row(&level, 1, j)};
        for (size_t i = 0; i < level.columns; i += WIDE_LANES) {
            const wide_cells cells = load_cells(level.stiffness + row + i, level.stride);
            DFM_UNROLL
            for (int axis = 0; axis < 2; axis++) {
                const wide force = wide_mul(force_on(&cells, level.shift[axis] + row + i,
                                                     level.pull[axis] + row + i, level.stride),
                                            wide_load(is_free[axis] + i));
                /* The bias keeps the square from being subnormal, which is slow. */
                const wide move = wide_madd(force, cells.inverse_sum, wide_set(1e-15f));
                squares = wide_madd(move, move, squares);
                wide_store(level.spare_row[axis] + i, force);
            }
        }
        for (int axis = 0; coarser && axis < 2; axis++) {
            gather_row(level.spare_row[axis], j, coarser, axis);
        }
    }
    float lanes[WIDE_LANES];
    wide_store(lanes, squares);
    double sum = 0;
    for (int lane = 0; lane < WIDE_LANES; lane++) {
        sum += (double)lanes[lane];
    }
    return sum;
}

static void pass_up_kernel(const dfm_warp_level *coarser, const dfm_warp_level *given, bool adds) {
    const dfm_warp_level level = *given;
    const wide half = wide_set(0.5f);
    const wide replaced = wide_set(adds ? 0 : 1);
    for (int axis = 0; axis < 2; axis++) {
        for (uint32_t j = 0; j < level.rows; j++) {
            const float *below = coarser->shift[axis] + j / 2 * coarser->stride;
            const float *above = below + j % 2 * coarser->stride;
            const float *is_free = dfm_free_row(&level, axis, j);
            float *shifts = level.shift[axis] + j * level.stride;
            for (size_t i = 0; 2 * i < level.columns; i += WIDE_LANES) {
                const wide own =
                    wide_mul(wide_add(wide_load(below + i), wide_load(above + i)), half);
                const wide next =
                    wide_mul(wide_add(wide_load(below + i + 1), wide_load(above + i + 1)), half);
                const wide pair[2] = {own, wide_mul(wide_add(own, next), half)};
                float values[2 * WIDE_LANES];
                wide_store_xy((char *)values, pair);
                DFM_UNROLL
                for (size_t k = 0; k <= WIDE_LANES; k += WIDE_LANES) {
                    const wide shift = wide_load(shifts + 2 * i + k);
                    const wide change = wide_nmadd(replaced, shift, wide_load(values + k));
                    wide_store(shifts + 2 * i + k,
                               wide_madd(change, wide_load(is_free + 2 * i + k), shift));
                }
            }
        }
    }
}

static void coarsen_kernel(const dfm_warp_level *level, const float *cells,
                           const dfm_warp_level *coarser, float *means) {
    const size_t stride = level->stride;
    const size_t columns = coarser->columns;
    for (size_t j = 0; j + 1 < coarser->rows; j++) {
        float *row = means + j * coarser->stride;
        for (size_t i = 0; i + 1 < columns; i += WIDE_LANES) {
            wide below[2];
            wide above[2];
            wide_load_xy((const char *)(cells + 2 * (j * stride + i)), below);
            wide_load_xy((const char *)(cells + 2 * (j * stride + i) + stride), above);
            const wide sum = wide_add(wide_add(below[0], below[1]), wide_add(above[0], above[1]));
            wide_store(row + i, wide_mul(sum, wide_set(0.25f)));
        }
    }
}

#endif
