/* Moving frames between their arrays and the lanes. */
#ifndef DFM_KERNELS_JOINT_LANES_H
#define DFM_KERNELS_JOINT_LANES_H

#include "kernel/kernels/rotation.h"

DFM_INLINE wide magnitude_of(wide a) {
    return wide_from_bits(wide_bits_and(wide_to_bits(a), wide_bits_set(0x7fffffffu)));
}

DFM_INLINE wide3 magnitudes_of(wide3 a) {
    return (wide3){magnitude_of(a.x), magnitude_of(a.y), magnitude_of(a.z)};
}

DFM_INLINE wide_frame frames_of_joints(const float *frames, const uint32_t *joints) {
    wide_frame result;
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        load_frame_of_lane(&result, lane, frames + (size_t)DFM_FRAME_FLOATS * joints[lane]);
    }
    transpose_frames(&result);
    return result;
}

DFM_INLINE wide_affine matrices_of_joints(const float *matrices, const uint32_t *joints) {
    const wide_frame frames = frames_of_joints(matrices, joints);
    return frame_as_matrix(&frames);
}

/* The next frames of the `left` that remain. Lanes past those repeat the first. */
DFM_INLINE wide_frame next_frames(const float *frames, size_t left) {
    wide_frame result;
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        load_frame_of_lane(&result, lane, frames + (lane < left ? DFM_FRAME_FLOATS * lane : 0));
    }
    transpose_frames(&result);
    return result;
}

/* Writes the lanes below `left`, `step` frames apart. */
DFM_INLINE void store_frames(wide_frame frames, float *to, size_t step, size_t left) {
    transpose_frames(&frames);
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        if (lane < left) {
            store_frame_of_lane(&frames, lane, to + DFM_FRAME_FLOATS * step * lane);
        }
    }
}

DFM_INLINE wide_quat select_quat(wide_mask mask, wide_quat if_set, wide_quat if_clear) {
    return (wide_quat){wide3_select(mask, if_set.v, if_clear.v),
                       wide_select(mask, if_set.w, if_clear.w)};
}

DFM_INLINE wide_quat conjugate_of(wide_quat q) {
    return (wide_quat){wide3_scale(q.v, wide_set(-1)), q.w};
}

/* The axes that the rotation `q` must follow to give those of `m`. The origin is zero. */
DFM_INLINE wide_affine stretch_under(wide_quat q, const wide_affine *m) {
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    const wide_affine back = quat_matrix(conjugate_of(q), quat_scale(q), zero);
    return (wide_affine){transform_direction(&back, m->x), transform_direction(&back, m->y),
                         transform_direction(&back, m->z), zero};
}

DFM_INLINE wide_affine affine_difference(const wide_affine *a, const wide_affine *b) {
    return (wide_affine){wide3_sub(a->x, b->x), wide3_sub(a->y, b->y), wide3_sub(a->z, b->z),
                         wide3_sub(a->origin, b->origin)};
}

/* a * factor + b */
DFM_INLINE wide_affine affine_madd(const wide_affine *a, wide factor, const wide_affine *b) {
    return (wide_affine){wide3_madd(a->x, factor, b->x), wide3_madd(a->y, factor, b->y),
                         wide3_madd(a->z, factor, b->z), wide3_madd(a->origin, factor, b->origin)};
}

#endif
