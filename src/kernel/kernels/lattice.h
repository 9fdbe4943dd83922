/* Tricubic B-splines. Four controls along x lie side by side, so each point sums its sixteen such
 * rows along the vector. One transpose then puts a point in each lane for the sum along x. */
#ifndef DFM_KERNELS_LATTICE_H
#define DFM_KERNELS_LATTICE_H

#include "kernel/kernels/frame.h"
#include "kernel/kernels/layers.h"
#include "kernel/tables/lattice_kernels.h"

enum { LATTICE_BATCH = 32, MOST_FOLDED_CONTROLS = 6 };

/* Where a batch of points lies in the lattice: by axis, control and point. */
typedef struct lattice_spans {
    float weights[3][4][LATTICE_BATCH];
    float slopes[3][4][LATTICE_BATCH];
    float offsets[LATTICE_BATCH]; /* Of a cell's first control; below 2^24, and so exact. */
} lattice_spans;

/* A row for each lane, as load_frame_of_lane would leave them. */
typedef struct lattice_rows {
    float at[DFM_FRAME_FLOATS][WIDE_LANES];
} lattice_rows;

DFM_INLINE void find_cubic_weights(wide t, wide weights[4]) {
    const wide ends[2] = {wide_sub(wide_set(1), t), t};
    DFM_UNROLL
    for (size_t k = 0; k < 2; k++) {
        const wide squared = wide_mul(ends[k], ends[k]);
        weights[3 * k] = wide_mul(squared, wide_mul(ends[k], wide_set(1.0f / 6)));
        weights[2 - k] = wide_madd(squared, wide_madd(ends[k], wide_set(0.5f), wide_set(-1)),
                                   wide_set(2.0f / 3));
    }
}

DFM_INLINE void find_cubic_slopes(wide t, wide factor, wide slopes[4]) {
    const wide ends[2] = {wide_sub(wide_set(1), t), t};
    DFM_UNROLL
    for (size_t k = 0; k < 2; k++) {
        const wide scaled = wide_mul(ends[k], k ? factor : wide_sub(wide_set(0), factor));
        slopes[3 * k] = wide_mul(scaled, wide_mul(ends[k], wide_set(0.5f)));
        slopes[2 - k] = wide_mul(scaled, wide_madd(ends[k], wide_set(1.5f), wide_set(-2)));
    }
}

/* An outer control is a mirror image, so its weight can go to the real ones. A cell at an end then
 * reads the controls of the cell `inner` beside it, and more points share theirs. */
DFM_INLINE void store_four_weights(float to[4][LATTICE_BATCH], size_t first, const wide w[4],
                                   bool folds, wide cell, wide inner) {
    const wide zero = wide_set(0);
    const wide at_start[4] = {wide_madd(w[0], wide_set(2), w[1]), wide_sub(w[2], w[0]), w[3], zero};
    const wide at_end[4] = {zero, w[0], wide_sub(w[1], w[3]), wide_madd(w[3], wide_set(2), w[2])};
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        wide_store(to[k] + first,
                   folds ? wide_select(wide_greater(inner, cell), at_start[k],
                                       wide_select(wide_greater(cell, inner), at_end[k], w[k]))
                         : w[k]);
    }
}

/* How much of the stretch from `along - fade` to `along + fade` lies between 0 and `width`. */
DFM_INLINE wide share_in_lattice(wide along, float width, float fade) {
    const wide zero = wide_set(0);
    const wide before = wide_max(wide_sub(wide_set(fade), along), zero);
    const wide beyond = wide_max(wide_add(wide_sub(along, wide_set(width)), wide_set(fade)), zero);
    const wide share = wide_nmadd(wide_add(before, beyond), wide_set(0.5f / fade), wide_set(1));
    return wide_select(wide_greater(share, zero), share, zero);
}

DFM_INLINE void find_lattice_spans(const dfm_lattice_grid *grid, wide3 point, lattice_spans *spans,
                                   size_t first, bool derives, float fade) {
    const wide zero = wide_set(0);
    const wide coordinates[3] = {point.x, point.y, point.z};
    wide offset = zero;
    DFM_UNROLL
    for (size_t axis = 0; axis < 3; axis++) {
        const float last = (float)(grid->counts[axis] - 1);
        const wide along = wide_sub(coordinates[axis], wide_set(grid->low[axis]));
        const wide share = wide_div(along, wide_set(grid->width[axis]));
        /* The comparison keeps NaN inside the lattice too. */
        const wide place =
            wide_mul(wide_select(wide_greater(share, zero), wide_min(share, wide_set(1)), zero),
                     wide_set(last));
        /* Adding 2^23 rounds to a whole number; a place on a cell's border may go either way. */
        const wide middle =
            wide_min(wide_max(wide_sub(place, wide_set(0.5f)), zero), wide_set(last - 1));
        const wide cell = wide_sub(wide_add(middle, wide_set(0x1p23f)), wide_set(0x1p23f));
        const bool folds = WIDE_LANES >= 8 && last >= 3 && last < MOST_FOLDED_CONTROLS;
        const wide inner = folds ? wide_min(wide_max(cell, wide_set(1)), wide_set(last - 2)) : cell;
        offset = wide_madd(inner, wide_set((float)grid->strides[axis]), offset);
        wide four[4];
        find_cubic_weights(wide_sub(place, cell), four);
        store_four_weights(spans->weights[axis], first, four, folds, cell, inner);
        if (derives) {
            find_cubic_slopes(wide_sub(place, cell),
                              wide_mul(share_in_lattice(along, grid->width[axis], fade),
                                       wide_set(last / grid->width[axis])),
                              four);
            store_four_weights(spans->slopes[axis], first, four, folds, cell, inner);
        }
    }
    wide_store(spans->offsets + first, offset);
}

DFM_INLINE wide weigh_four(const wide values[4], const float weights[4][LATTICE_BATCH],
                           size_t point) {
    wide sum = wide_mul(values[0], wide_set(weights[0][point]));
    DFM_UNROLL
    for (size_t k = 1; k < 4; k++) {
        sum = wide_madd(values[k], wide_set(weights[k][point]), sum);
    }
    return sum;
}

/* One point's row: its value, and if `derives` its slopes along y and z. */
DFM_INLINE void sum_lattice_rows(const dfm_lattice_grid *grid, const lattice_spans *spans,
                                 size_t point, lattice_rows rows[3], size_t lane, bool derives) {
    const float *corner = grid->shifts + (int32_t)spans->offsets[point];
    const size_t y_stride = grid->strides[1];
    const size_t z_stride = grid->strides[2];
    DFM_UNROLL
    for (size_t part = 0; part < DFM_LATTICE_ROW_FLOATS; part += WIDE_LANES) {
        wide slabs[2][4];
        DFM_UNROLL
        for (size_t z = 0; z < 4; z++) {
            const float *slab = corner + z * z_stride + part;
            const wide four[4] = {wide_load(slab), wide_load(slab + y_stride),
                                  wide_load(slab + 2 * y_stride), wide_load(slab + 3 * y_stride)};
            slabs[0][z] = weigh_four(four, spans->weights[1], point);
            slabs[1][z] = derives ? weigh_four(four, spans->slopes[1], point) : slabs[0][z];
        }
        wide_store(rows[0].at[part + lane], weigh_four(slabs[0], spans->weights[2], point));
        if (derives) {
            wide_store(rows[1].at[part + lane], weigh_four(slabs[1], spans->weights[2], point));
            wide_store(rows[2].at[part + lane], weigh_four(slabs[0], spans->slopes[2], point));
        }
    }
}

DFM_INLINE wide3 weigh_four_points(const wide3 points[4], const float weights[4][LATTICE_BATCH],
                                   size_t first) {
    wide3 sum = wide3_scale(points[0], wide_load(weights[0] + first));
    DFM_UNROLL
    for (size_t k = 1; k < 4; k++) {
        sum = wide3_madd(points[k], wide_load(weights[k] + first), sum);
    }
    return sum;
}

DFM_INLINE wide3 add_shift(wide3 start, wide3 shift) {
    return (wide3){wide_add(start.x, shift.x), wide_add(start.y, shift.y),
                   wide_add(start.z, shift.z)};
}

DFM_INLINE wide3 sum_along_row(const lattice_rows *rows, const float weights[4][LATTICE_BATCH],
                               size_t first, wide3 start) {
    wide_frame row;
    DFM_UNROLL
    for (size_t part = 0; part < DFM_LATTICE_ROW_FLOATS; part += WIDE_LANES) {
        DFM_UNROLL
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            row.at[part + lane] = wide_load(rows->at[part + lane]);
        }
        wide_transpose(row.at + part);
    }
    const wide *at = row.at;
    const wide3 four[4] = {{at[0], at[1], at[2]},
                           {at[3], at[4], at[5]},
                           {at[6], at[7], at[8]},
                           {at[9], at[10], at[11]}};
    return add_shift(start, weigh_four_points(four, weights, first));
}

/* With 8 lanes or more, a row leaves some empty. Points that share a cell, as neighbours in a
 * coarse lattice do, are then quicker to sum side by side. */
DFM_INLINE bool share_a_cell(const lattice_spans *spans, size_t first) {
    const wide gap = wide_sub(wide_load(spans->offsets + first), wide_set(spans->offsets[first]));
    return wide_all(wide_greater(wide_set(1), wide_mul(gap, gap))) && WIDE_LANES >= 8;
}

/* The same steps in the same order as by rows, and so the same bits. */
DFM_INLINE wide3 sum_shared_cell(const dfm_lattice_grid *grid, const lattice_spans *spans,
                                 size_t first, wide3 start) {
    const float *corner = grid->shifts + (int32_t)spans->offsets[first];
    wide3 columns[4];
    for (size_t x = 0; x < 4; x++) {
        wide3 slabs[4];
        DFM_UNROLL
        for (size_t z = 0; z < 4; z++) {
            const float *slab = corner + 3 * x + z * grid->strides[2];
            const size_t step = grid->strides[1];
            const wide3 four[4] = {wide3_set(slab), wide3_set(slab + step),
                                   wide3_set(slab + 2 * step), wide3_set(slab + 3 * step)};
            slabs[z] = weigh_four_points(four, spans->weights[1], first);
        }
        columns[x] = weigh_four_points(slabs, spans->weights[2], first);
    }
    return add_shift(start, weigh_four_points(columns, spans->weights[0], first));
}

/* A batch's spans are found first, so that their chains of dependent steps overlap. */
DFM_INLINE void run_lattice(dfm_lattice_grid grid, const float *input, float *output,
                            float *const slopes[3], float fade, size_t count, bool derives) {
    lattice_spans found;
    const lattice_spans *spans = &found;
    for (size_t first = 0; first < count; first += LATTICE_BATCH) {
        const size_t size = count - first < LATTICE_BATCH ? count - first : LATTICE_BATCH;
        for (size_t i = 0; i < size; i += WIDE_LANES) {
            find_lattice_spans(&grid, load_points(input, first + i), &found, i, derives, fade);
        }
        for (size_t i = 0; i < size; i += WIDE_LANES) {
            if (!derives && share_a_cell(spans, i)) {
                store_points(output, first + i,
                             sum_shared_cell(&grid, spans, i, load_points(input, first + i)));
                continue;
            }
            lattice_rows rows[3];
            for (size_t lane = 0; lane < WIDE_LANES; lane++) {
                sum_lattice_rows(&grid, spans, i + lane, rows, lane, derives);
            }
            store_points(output, first + i,
                         sum_along_row(rows, spans->weights[0], i, load_points(input, first + i)));
            for (size_t axis = 0; derives && axis < 3; axis++) {
                store_points(slopes[axis], first + i,
                             sum_along_row(&rows[axis], axis ? spans->weights[0] : spans->slopes[0],
                                           i, wide3_set(identity_matrix + 4 * axis)));
            }
        }
    }
}

static void lattice_kernel(const dfm_lattice_grid *grid, const float *input, float *output,
                           uint32_t count) {
    run_lattice(*grid, input, output, NULL, 0, count, false);
}

static void derive_lattice_kernel(const dfm_lattice_grid *grid, const float *input, float *output,
                                  float *const slopes[3], float fade, uint32_t count) {
    run_lattice(*grid, input, output, slopes, fade, count, true);
}

static const dfm_lattice_kernels lattice_kernels = {lattice_kernel, derive_lattice_kernel};

#endif
