/* How far joints miss a point's track. */
#ifndef DFM_KERNELS_BAKE_POINTS_H
#define DFM_KERNELS_BAKE_POINTS_H

#include "kernel/kernels/vector.h"
#include "kernel/tables/bake_kernels.h"

#include <string.h>

DFM_INLINE wide3 bake_splat(const float xyz[3]) {
    return (wide3){wide_set(xyz[0]), wide_set(xyz[1]), wide_set(xyz[2])};
}

DFM_INLINE wide3 bake_track(const dfm_bake_blocks *blocks, size_t point, size_t block) {
    return wide3_load(blocks->tracks +
                      (point * blocks->count + block) * DFM_BAKE_TRACK_ROWS * WIDE_LANES);
}

DFM_INLINE wide3 bake_normal_track(const dfm_bake_blocks *blocks, size_t point, size_t block) {
    return wide3_load(blocks->normal_tracks +
                      (point * blocks->count + block) * DFM_BAKE_TRACK_ROWS * WIDE_LANES);
}

DFM_INLINE float *bake_motion(const dfm_bake_blocks *blocks, size_t joint, size_t block) {
    return blocks->motions + (joint * blocks->count + block) * DFM_BAKE_MOTION_ROWS * WIDE_LANES;
}

DFM_INLINE wide3 bake_column(const float *rows, size_t column) {
    return wide3_load(rows + 3 * column * WIDE_LANES);
}

DFM_INLINE wide_affine bake_matrix(const float *rows) {
    return (wide_affine){bake_column(rows, 0), bake_column(rows, 1), bake_column(rows, 2),
                         bake_column(rows, 3)};
}

DFM_INLINE wide3 bake_miss(const float *motion, wide3 rest, wide3 track) {
    const wide_affine matrix = bake_matrix(motion);
    return wide3_sub(transform_point(&matrix, rest), track);
}

/* Sums across the lanes of up to WIDE_LANES vectors. */
DFM_INLINE void bake_sum_lanes(const wide *vectors, size_t count, float *sums) {
    wide tile[WIDE_LANES];
    DFM_UNROLL
    for (size_t k = 0; k < WIDE_LANES; k++) {
        tile[k] = vectors[k < count ? k : 0];
    }
    wide_transpose(tile);
    wide total = tile[0];
    DFM_UNROLL
    for (size_t k = 1; k < WIDE_LANES; k++) {
        total = wide_add(total, tile[k]);
    }
    if (count >= WIDE_LANES) {
        wide_store(sums, total);
    } else {
        float all[WIDE_LANES];
        wide_store(all, total);
        memcpy(sums, all, count * sizeof *sums);
    }
}

static void bake_misses_kernel(const dfm_bake_blocks *blocks, uint32_t point,
                               const uint16_t *joints, uint32_t count, float *squares) {
    const wide3 rest = bake_splat(blocks->rest + 3 * (size_t)point);
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        const size_t taken = count - first < WIDE_LANES ? count - first : WIDE_LANES;
        wide sums[WIDE_LANES];
        sums[0] = wide_set(0); /* gcc cannot always see that at least one is taken. */
        for (size_t k = 0; k < taken; k++) {
            wide sum = wide_set(0);
            for (size_t block = 0; block < blocks->count; block++) {
                const wide3 miss = bake_miss(bake_motion(blocks, joints[first + k], block), rest,
                                             bake_track(blocks, point, block));
                sum = wide_add(sum, wide3_dot(miss, miss));
            }
            sums[k] = sum;
        }
        bake_sum_lanes(sums, taken, squares + first);
    }
}

enum {
    BAKE_BLOCKS_AT_ONCE = 4,
    BAKE_PRODUCTS = DFM_BAKE_CANDIDATES * (DFM_BAKE_CANDIDATES + 1) / 2
};

DFM_INLINE wide3 bake_normal_miss(const float *motion, wide3 rest, wide3 track, wide lever) {
    const wide_affine matrix = bake_matrix(motion);
    return wide3_scale(wide3_sub(transform_direction(&matrix, rest), track), lever);
}

DFM_INLINE void bake_add_products(const dfm_bake_blocks *blocks, size_t point,
                                  const uint16_t *joints, size_t count, bool of_normal,
                                  wide *sums) {
    const wide3 rest = bake_splat((of_normal ? blocks->rest_normals : blocks->rest) + 3 * point);
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    wide3 misses[DFM_BAKE_CANDIDATES][BAKE_BLOCKS_AT_ONCE];
    for (size_t first = 0; first < blocks->count; first += BAKE_BLOCKS_AT_ONCE) {
        wide *sum = sums;
        for (size_t a = 0; a < count; a++) {
            wide3 own[BAKE_BLOCKS_AT_ONCE];
            DFM_UNROLL
            for (size_t k = 0; k < BAKE_BLOCKS_AT_ONCE; k++) {
                const size_t block = first + k;
                own[k] = zero;
                if (block < blocks->count) {
                    const float *motion = bake_motion(blocks, joints[a], block);
                    own[k] = of_normal ? bake_normal_miss(motion, rest,
                                                          bake_normal_track(blocks, point, block),
                                                          wide_set(blocks->lever))
                                       : bake_miss(motion, rest, bake_track(blocks, point, block));
                }
                misses[a][k] = own[k];
            }
            for (size_t b = 0; b <= a; b++, sum++) {
                wide total = of_normal || first > 0 ? *sum : wide_set(0);
                DFM_UNROLL
                for (size_t k = 0; k < BAKE_BLOCKS_AT_ONCE; k++) {
                    total = wide_add(total, wide3_dot(own[k], misses[b][k]));
                }
                *sum = total;
            }
        }
    }
}

static void bake_products_kernel(const dfm_bake_blocks *blocks, uint32_t point,
                                 const uint16_t *joints, uint32_t count, float *products) {
    DFM_ASSERT(count <= DFM_BAKE_CANDIDATES);
    if (blocks->count == 0) {
        return;
    }
    const size_t product_count = (size_t)count * (count + 1) / 2;
    wide sums[BAKE_PRODUCTS];
    bake_add_products(blocks, point, joints, count, false, sums);
    if (blocks->lever > 0) {
        bake_add_products(blocks, point, joints, count, true, sums);
    }
    for (size_t i = 0; i < product_count; i += WIDE_LANES) {
        bake_sum_lanes(sums + i, product_count - i, products + i);
    }
}

static void bake_measure_kernel(const dfm_bake_blocks *blocks, uint32_t point,
                                const uint16_t *joints, const float *weights, uint32_t count,
                                float distances[3]) {
    const wide3 rest = bake_splat(blocks->rest + 3 * (size_t)point);
    wide totals[3] = {wide_set(0), wide_set(0), wide_set(0)};
    for (size_t block = 0; block < blocks->count; block++) {
        const wide3 track = bake_track(blocks, point, block);
        wide3 miss = {wide_set(0), wide_set(0), wide_set(0)};
        for (size_t k = 0; k < count; k++) {
            miss = wide3_madd(bake_miss(bake_motion(blocks, joints[k], block), rest, track),
                              wide_set(weights[k]), miss);
        }
        const wide square = wide3_dot(miss, miss);
        const wide distance = wide_mul(square, wide_rsqrt(wide_add(square, wide_set(1e-30f))));
        totals[0] = wide_add(totals[0], distance);
        totals[1] = wide_add(totals[1], square);
        totals[2] = wide_max(totals[2], distance);
    }
    float lanes[3][WIDE_LANES];
    for (size_t k = 0; k < 3; k++) {
        wide_store(lanes[k], totals[k]);
        distances[k] = 0;
    }
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        distances[0] += lanes[0][lane];
        distances[1] += lanes[1][lane];
        distances[2] = lanes[2][lane] > distances[2] ? lanes[2][lane] : distances[2];
    }
}

#endif
