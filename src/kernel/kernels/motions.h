/* Joint matrices as rigid motions, with a joint in each lane. */
#ifndef DFM_KERNELS_MOTIONS_H
#define DFM_KERNELS_MOTIONS_H

#include "kernel/dispatch.h"
#include "kernel/kernels/rotation.h"

DFM_INLINE wide squared_gap(wide3 a, wide3 b, wide sum) {
    const wide3 gap = wide3_sub(a, b);
    return wide_add(sum, wide3_dot(gap, gap));
}

/* The root mean square of the axes' lengths. One that is 1 but for rounding is made exact. */
DFM_INLINE wide size_of_axes(const wide_affine *m) {
    const wide sum =
        wide_add(wide3_dot(m->x, m->x), wide_add(wide3_dot(m->y, m->y), wide3_dot(m->z, m->z)));
    const wide squared = wide_madd(sum, wide_set(1.0f / 3), wide_set(1e-30f));
    const wide size = wide_mul(squared, wide_rsqrt(squared));
    const wide gap = wide_sub(size, wide_set(1));
    return wide_select(wide_greater(wide_mul(gap, gap), wide_set(1e-10f)), size, wide_set(1));
}

static void motions_kernel(const dfm_motion_arguments *given) {
    const dfm_motion_arguments arguments = *given;
    const wide zero = wide_set(0);
    for (size_t first = 0; first < arguments.joint_count; first += WIDE_LANES) {
        wide_frame frames;
        DFM_UNROLL
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            load_frame_of_lane(&frames, lane,
                               arguments.palette + 16 * (first + lane < arguments.joint_count
                                                             ? first + lane
                                                             : first));
        }
        transpose_frames(&frames);
        wide_affine matrix = frame_as_matrix(&frames);
        wide hand = wide_set(1);
        wide scale = hand;
        if (!arguments.is_legacy) {
            hand = handedness(&matrix);
            scale = wide_mul(hand, size_of_axes(&matrix));
            matrix = scale_axes(&matrix, wide_div(wide_set(1), scale));
        }
        const wide_quat q = quat_of_matrix(&matrix);
        const wide_affine rotation = quat_matrix(q, wide_set(2), matrix.origin);
        const wide3 pivot =
            arguments.pivots ? wide3_load(arguments.pivots + 3 * first) : (wide3){zero, zero, zero};
        const wide3 shift =
            wide3_sub(transform_point(&matrix, pivot), transform_direction(&rotation, pivot));
        const wide_quat dual =
            quat_multiply((wide_quat){wide3_scale(shift, wide_set(0.5f)), zero}, q);
        const wide strain =
            squared_gap(matrix.x, rotation.x,
                        squared_gap(matrix.y, rotation.y, squared_gap(matrix.z, rotation.z, zero)));
        frames = (wide_frame){{q.v.x, q.v.y, q.v.z, q.w, dual.v.x, dual.v.y, dual.v.z, dual.w,
                               strain, scale, hand, zero, zero, zero, zero, zero}};
        transpose_frames(&frames);
        DFM_UNROLL
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            if (first + lane < arguments.joint_count) {
                store_frame_of_lane(&frames, lane, arguments.motions + 16 * (first + lane));
            }
        }
    }
}

#endif
