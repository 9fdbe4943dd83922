/* Points in a cage's volume: an affine map, and a weighted sum of what that leaves of each of the
 * cage's vertices. */
#ifndef DFM_KERNELS_CAGE_H
#define DFM_KERNELS_CAGE_H

#include "kernel/kernels/layers.h"
#include "kernel/tables/proxy_kernels.h"

/* Blocks that are summed together share the loads of each remainder. */
enum { CAGE_BLOCKS_AT_ONCE = WIDE_REGISTERS >= 32 ? 4 : 2 };

/* Returns the place after the `count` vectors that it has asked for. */
DFM_INLINE const char *prefetch_cage_vectors(const char *ahead, size_t count) {
    DFM_UNROLL
    for (size_t byte = 0; byte < count * sizeof(wide); byte += 64) {
        DFM_PREFETCH(ahead + byte);
    }
    return ahead + count * sizeof(wide);
}

/* Adds to `sums` the remainders, weighted by each of `count` consecutive planes. */
DFM_INLINE void add_cage_planes(const dfm_posed_cage *cage, const uint32_t *planes, size_t count,
                                wide3 *sums) {
    const size_t pair_count = ((size_t)cage->point_count + 1) / 2;
    const size_t stride = (size_t)cage->plane_size * WIDE_LANES;
    const uint32_t *row = planes;
    const char *ahead = (const char *)(planes + DFM_CAGE_AHEAD_WORDS);
    for (size_t pair = 0; pair < pair_count;) {
        const size_t full_end = pair + DFM_CAGE_GROUP_PAIRS;
        const size_t end = full_end < pair_count ? full_end : pair_count;
        const uint32_t *scales = row;
        wide3 group[CAGE_BLOCKS_AT_ONCE];
        DFM_UNROLL
        for (size_t k = 0; k < count; k++) {
            group[k] = (wide3){wide_set(0), wide_set(0), wide_set(0)};
        }
        ahead = prefetch_cage_vectors(ahead, count);
        for (row += WIDE_LANES; pair < end; pair++, row += WIDE_LANES) {
            const wide3 first = wide3_set(cage->remainders + 6 * pair);
            const wide3 second = wide3_set(cage->remainders + 6 * pair + 3);
            ahead = prefetch_cage_vectors(ahead, count);
            DFM_UNROLL
            for (size_t k = 0; k < count; k++) {
                wide loaded = wide_load(row + k * stride);
                DFM_KEEP_IN_REGISTER(loaded);
                const wide_bits words = wide_to_bits(loaded);
                group[k] = wide3_madd(first, wide_from_signed(words), group[k]);
                group[k] =
                    wide3_madd(second, wide_from_signed(wide_bits_left(words, 16)), group[k]);
            }
        }
        DFM_UNROLL
        for (size_t k = 0; k < count; k++) {
            sums[k] = wide3_madd(group[k], wide_load(scales + k * stride), sums[k]);
        }
    }
}

/* Moves the points from `i` on, in `count` blocks, as if they were where they were bound. */
DFM_INLINE void weigh_cage_blocks(const dfm_posed_cage *cage, size_t first, size_t i, size_t count,
                                  const float *input, float *output) {
    wide3 shifts[CAGE_BLOCKS_AT_ONCE];
    DFM_UNROLL
    for (size_t k = 0; k < count; k++) {
        shifts[k] = (wide3){wide_set(0), wide_set(0), wide_set(0)};
    }
    add_cage_planes(cage, cage->weights + (first + i) * cage->plane_size, count, shifts);
    DFM_UNROLL
    for (size_t k = 0; k < count; k++) {
        const wide3 point = load_points(input, i + k * WIDE_LANES);
        const wide_affine fit = {wide3_set(cage->fit), wide3_set(cage->fit + 3),
                                 wide3_set(cage->fit + 6),
                                 wide3_madd(shifts[k], wide_set(1), wide3_set(cage->fit + 9))};
        const wide3 shift = transform_point(&fit, wide3_sub(point, wide3_set(cage->center)));
        store_points(output, i + k * WIDE_LANES, wide3_madd(shift, wide_set(1), point));
    }
}

DFM_INLINE void sum_cage_slopes(const dfm_posed_cage *cage, const float *rows, wide3 sums[3]) {
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    const char *ahead = (const char *)(rows + DFM_CAGE_AHEAD_WORDS);
    sums[0] = sums[1] = sums[2] = zero;
    for (size_t p = 0; p < cage->point_count; p++) {
        const wide3 remainder = wide3_set(cage->remainders + 3 * p);
        const wide3 slope = wide3_load(rows + 3 * p * WIDE_LANES);
        ahead = prefetch_cage_vectors(ahead, 3);
        sums[0] = wide3_madd(remainder, slope.x, sums[0]);
        sums[1] = wide3_madd(remainder, slope.y, sums[1]);
        sums[2] = wide3_madd(remainder, slope.z, sums[2]);
    }
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        sums[k] = wide3_madd(sums[k], wide_set(DFM_CAGE_WORD_RANGE), zero);
    }
}

/* Adds what the slopes make of a block's drift from where it was bound, and writes its axes. */
DFM_INLINE void slope_cage_block(const dfm_posed_cage *cage, size_t first, size_t i,
                                 const float *input, float *output, float *const axes[3]) {
    const wide one = wide_set(1);
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    const wide3 drift =
        cage->bound ? wide3_sub(load_points(input, i), load_points(cage->bound, first + i)) : zero;
    const wide_mask is_still = wide_greater(wide_set(1e-37f), wide3_dot(drift, drift));
    wide3 slopes[3] = {zero, zero, zero};
    if (cage->slopes && (axes || !wide_all(is_still))) {
        sum_cage_slopes(cage, cage->slopes + 3 * (first + i) * cage->point_count, slopes);
        const wide_affine slope = {slopes[0], slopes[1], slopes[2], load_points(output, i)};
        store_points(output, i,
                     wide3_select(is_still, slope.origin, transform_point(&slope, drift)));
    }
    if (axes) {
        DFM_UNROLL
        for (size_t k = 0; k < 3; k++) {
            const wide3 change = wide3_madd(slopes[k], one, wide3_set(cage->fit + 3 * k));
            store_points(axes[k], i, wide3_madd(change, one, wide3_set(identity_matrix + 4 * k)));
        }
    }
}

static void cage_kernel(const dfm_posed_cage *given, size_t first, const float *input,
                        float *output, float *const axes[3], size_t count) {
    const dfm_posed_cage cage = *given;
    const size_t batch = (size_t)CAGE_BLOCKS_AT_ONCE * WIDE_LANES;
    size_t done = 0;
    for (; done + batch <= count; done += batch) {
        weigh_cage_blocks(&cage, first, done, CAGE_BLOCKS_AT_ONCE, input, output);
    }
    for (; done < count; done += WIDE_LANES) {
        weigh_cage_blocks(&cage, first, done, 1, input, output);
    }
    if (axes || (cage.slopes && cage.bound)) {
        for (size_t i = 0; i < count; i += WIDE_LANES) {
            slope_cage_block(&cage, first, i, input, output, axes);
        }
    }
}

#endif
