/* Points in a cage's volume: an affine map, and a weighted sum of what that leaves of each of the
 * cage's vertices. */
#ifndef DFM_KERNELS_CAGE_H
#define DFM_KERNELS_CAGE_H

#include "kernel/kernels/layers.h"
#include "kernel/tables/proxy_kernels.h"

/* Two sums, so that their chains overlap. */
DFM_INLINE wide3 sum_cage_weights(const dfm_posed_cage *cage, const float *weights) {
    const wide zero = wide_set(0);
    wide3 sums[2] = {{zero, zero, zero}, {zero, zero, zero}};
    for (size_t row = 0; row < cage->row_count; row += 2) {
        DFM_UNROLL
        for (size_t k = 0; k < 2; k++) {
            sums[k] = wide3_madd(wide3_set(cage->remainders + 3 * (row + k)),
                                 wide_load(weights + (row + k) * WIDE_LANES), sums[k]);
        }
    }
    return wide3_madd(sums[0], wide_set(1), sums[1]);
}

DFM_INLINE wide_affine sum_cage_slopes(const dfm_posed_cage *cage, const float *slopes) {
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    wide_affine sum = {zero, zero, zero, zero};
    for (size_t row = 0; row < cage->row_count; row++) {
        const wide3 remainder = wide3_set(cage->remainders + 3 * row);
        const wide3 slope = wide3_load(slopes + 3 * row * WIDE_LANES);
        sum.x = wide3_madd(remainder, slope.x, sum.x);
        sum.y = wide3_madd(remainder, slope.y, sum.y);
        sum.z = wide3_madd(remainder, slope.z, sum.z);
    }
    return sum;
}

static void cage_kernel(const dfm_posed_cage *given, size_t first, const float *input,
                        float *output, float *const axes[3], size_t count) {
    const dfm_posed_cage cage = *given;
    const wide one = wide_set(1);
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        const wide3 point = load_points(input, i);
        const wide3 drift = wide3_sub(point, load_points(cage.bound, first + i));
        const size_t start = (first + i) * cage.row_count;
        const wide_affine fit = {wide3_set(cage.fit), wide3_set(cage.fit + 3),
                                 wide3_set(cage.fit + 6), wide3_set(cage.fit + 9)};
        wide3 shift = wide3_madd(sum_cage_weights(&cage, cage.weights + start), one,
                                 transform_point(&fit, wide3_sub(point, wide3_set(cage.center))));

        /* Points that are where they were bound need no slopes. */
        const wide_mask is_still = wide_greater(wide_set(1e-37f), wide3_dot(drift, drift));
        wide_affine slope = {zero, zero, zero, zero};
        if (cage.slopes && (axes || !wide_all(is_still))) {
            slope = sum_cage_slopes(&cage, cage.slopes + 3 * start);
            slope.origin = shift;
            shift = wide3_select(is_still, shift, transform_point(&slope, drift));
        }
        store_points(output, i, wide3_madd(shift, one, point));
        if (axes) {
            const wide3 changes[3] = {wide3_madd(slope.x, one, fit.x),
                                      wide3_madd(slope.y, one, fit.y),
                                      wide3_madd(slope.z, one, fit.z)};
            for (size_t k = 0; k < 3; k++) {
                store_points(axes[k], i,
                             wide3_madd(changes[k], one, wide3_set(identity_matrix + 4 * k)));
            }
        }
    }
}

#endif
