/* The box round a pose, from a box in each lane; skin/bounds.h gives the reasoning. */
#ifndef DFM_KERNELS_BOXES_H
#define DFM_KERNELS_BOXES_H

#include "kernel/kernels/joint_lanes.h"
#include "kernel/tables/joint_kernels.h"

#include <float.h>

DFM_INLINE wide root_or_more(wide squared) {
    const wide positive = wide_add(squared, wide_set(2e-38f));
    return wide_mul(positive, wide_rsqrt(positive));
}

DFM_INLINE wide length_or_more(wide3 a) {
    return root_or_more(wide3_dot(a, a));
}

/* As dfm_stretch_limit. */
DFM_INLINE wide stretch_limit(const wide_affine *m) {
    const wide xy = magnitude_of(wide3_dot(m->x, m->y));
    const wide xz = magnitude_of(wide3_dot(m->x, m->z));
    const wide yz = magnitude_of(wide3_dot(m->y, m->z));
    return root_or_more(wide_max(wide_add(wide3_dot(m->x, m->x), wide_add(xy, xz)),
                                 wide_max(wide_add(wide3_dot(m->y, m->y), wide_add(xy, yz)),
                                          wide_add(wide3_dot(m->z, m->z), wide_add(xz, yz)))));
}

DFM_INLINE wide vector_at(const float *block, size_t index) {
    return wide_load(block + index * WIDE_LANES);
}

/* How far the partners in `matrices` can take a block's vertices from where its joints do. */
static wide sum_pulls(const dfm_box_arguments *arguments, const float *matrices, size_t block) {
    const dfm_box_blocks *blocks = arguments->blocks;
    const wide_affine own = matrices_of_joints(matrices, blocks->joints + block * WIDE_LANES);
    wide sum = wide_set(0);
    for (size_t row = blocks->row_starts[block]; row < blocks->row_starts[block + 1]; row++) {
        const float *pull = blocks->pulls + row * DFM_PULL_VECTORS * WIDE_LANES;
        const wide_affine other = matrices_of_joints(matrices, blocks->partners + row * WIDE_LANES);
        const wide_affine gap = affine_difference(&other, &own);
        const wide weight = vector_at(pull, DFM_PULL_WEIGHT);
        const wide radius =
            wide_madd(weight, wide_set(arguments->margin), vector_at(pull, DFM_PULL_RADIUS));
        sum = wide_madd(weight, length_or_more(transform_point(&gap, wide3_load(pull))), sum);
        sum = wide_madd(radius, stretch_limit(&gap), sum);
    }
    return sum;
}

/* Dual quaternions round by the length of a vector, and not by its part along each axis. */
DFM_INLINE wide bulge_of(const dfm_box_arguments *arguments, size_t block, const wide_affine *m,
                         wide reach) {
    wide pull = sum_pulls(arguments, arguments->matrices, block);
    if (arguments->stretches) {
        pull = wide_madd(sum_pulls(arguments, arguments->stretches, block), wide_set(2), pull);
    }
    const wide terms = wide_madd(stretch_limit(m), reach, length_or_more(m->origin));
    return wide_madd(pull, wide_set(arguments->pull_factor),
                     wide_mul(terms, wide_set(arguments->blocks->rounding)));
}

static deform_box box_round_lanes(const wide low[3], const wide high[3]) {
    deform_box box;
    for (size_t axis = 0; axis < 3; axis++) {
        float lows[WIDE_LANES];
        float highs[WIDE_LANES];
        wide_store(lows, low[axis]);
        wide_store(highs, high[axis]);
        float least = lows[0];
        float most = highs[0];
        for (size_t lane = 1; lane < WIDE_LANES; lane++) {
            least = lows[lane] < least ? lows[lane] : least;
            most = highs[lane] > most ? highs[lane] : most;
        }
        box.min[axis] = least;
        box.max[axis] = most;
    }
    return box;
}

static deform_box bound_kernel(const dfm_box_arguments *arguments) {
    const dfm_box_blocks blocks = *arguments->blocks;
    const wide margin = wide_set(arguments->margin * (1 + blocks.rounding));
    wide low[3] = {wide_set(FLT_MAX), wide_set(FLT_MAX), wide_set(FLT_MAX)};
    wide high[3] = {wide_set(-FLT_MAX), wide_set(-FLT_MAX), wide_set(-FLT_MAX)};
    wide overflow = wide_set(0); /* 0 times x is 0, unless x is NaN or infinite. */
    for (size_t block = 0; block < blocks.block_count; block++) {
        const float *box = blocks.boxes + block * DFM_BOX_VECTORS * WIDE_LANES;
        const wide_affine m =
            matrices_of_joints(arguments->matrices, blocks.joints + block * WIDE_LANES);
        const wide_affine sizes = {magnitudes_of(m.x), magnitudes_of(m.y), magnitudes_of(m.z),
                                   wide3_scale(magnitudes_of(m.origin), wide_set(blocks.rounding))};
        const wide3 extent = {wide_add(vector_at(box, DFM_BOX_EXTENT), margin),
                              wide_add(vector_at(box, DFM_BOX_EXTENT + 1), margin),
                              wide_add(vector_at(box, DFM_BOX_EXTENT + 2), margin)};
        const wide3 center = transform_point(&m, wide3_load(box));
        wide3 half = transform_point(&sizes, extent);
        if (blocks.row_starts) {
            const wide reach = wide_add(length_or_more(wide3_load(box)), length_or_more(extent));
            const wide bulge = bulge_of(arguments, block, &m, reach);
            half =
                (wide3){wide_add(half.x, bulge), wide_add(half.y, bulge), wide_add(half.z, bulge)};
        }
        const wide centers[3] = {center.x, center.y, center.z};
        const wide halves[3] = {half.x, half.y, half.z};
        DFM_UNROLL
        for (size_t axis = 0; axis < 3; axis++) {
            low[axis] = wide_min(low[axis], wide_sub(centers[axis], halves[axis]));
            high[axis] = wide_max(high[axis], wide_add(centers[axis], halves[axis]));
            overflow = wide_madd(wide_add(magnitude_of(centers[axis]), halves[axis]), wide_set(0),
                                 overflow);
        }
    }
    return wide_all(wide_greater(wide_set(1), overflow))
               ? box_round_lanes(low, high)
               : (deform_box){{-FLT_MAX, -FLT_MAX, -FLT_MAX}, {FLT_MAX, FLT_MAX, FLT_MAX}};
}

#endif
