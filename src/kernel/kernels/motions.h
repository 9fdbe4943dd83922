/* Joint matrices as rigid motions, with a joint in each lane. */
#ifndef DFM_KERNELS_MOTIONS_H
#define DFM_KERNELS_MOTIONS_H

#include "kernel/dispatch.h"
#include "kernel/kernels/joint_lanes.h"
#include "kernel/kernels/polar.h"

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

/* Gives strained lanes their nearest rotation, unless they are too flat for single precision. */
static void settle_rotations(const wide_affine *sized, wide_quat *q, wide *strain) {
    const wide volume = wide3_dot(sized->x, wide3_cross(sized->y, sized->z));
    const wide_mask settles =
        wide_greater(wide_select(wide_greater(volume, wide_set(0.02f)), *strain, wide_set(0)),
                     wide_set(DFM_ROUNDING_STRAIN));
    const wide_affine nearest = nearest_rotation(*sized);
    *q = select_quat(settles, quat_of_matrix(&nearest), *q);
    *strain = wide_select(settles, wide_set(DFM_SETTLED_STRAIN), *strain);
}

static void motions_kernel(const dfm_motion_arguments *given) {
    const dfm_motion_arguments arguments = *given;
    const wide zero = wide_set(0);
    for (size_t first = 0; first < arguments.joint_count; first += WIDE_LANES) {
        const size_t left = arguments.joint_count - first;
        const wide_frame frames = next_frames(arguments.palette + 16 * first, left);
        wide_affine matrix = frame_as_matrix(&frames);
        /* Take out the mirror and the uniform scale. */
        wide hand = wide_set(1);
        wide scale = hand;
        if (!arguments.is_legacy) {
            hand = handedness(&matrix);
            scale = wide_mul(hand, size_of_axes(&matrix));
            matrix = scale_axes(&matrix, wide_div(wide_set(1), scale));
        }
        /* Read the rest as a rotation. What that leaves unexplained is the strain. */
        wide_quat q = quat_of_matrix(&matrix);
        const wide_affine rotation = quat_matrix(q, wide_set(2), matrix.origin);
        const wide3 pivot =
            arguments.pivots ? wide3_load(arguments.pivots + 3 * first) : (wide3){zero, zero, zero};
        const wide3 shift =
            wide3_sub(transform_point(&matrix, pivot), transform_direction(&rotation, pivot));
        wide strain =
            squared_gap(matrix.x, rotation.x,
                        squared_gap(matrix.y, rotation.y, squared_gap(matrix.z, rotation.z, zero)));
        if (!arguments.is_legacy &&
            !wide_all(wide_greater(wide_set(DFM_ROUNDING_STRAIN), strain))) {
            /* The copies let the originals stay in registers. */
            const wide_affine sized = matrix;
            wide_quat settled = q;
            wide remaining = strain;
            settle_rotations(&sized, &settled, &remaining);
            q = settled;
            strain = remaining;
        }
        /* The dual part holds the translation. */
        const wide_quat dual =
            quat_multiply((wide_quat){wide3_scale(shift, wide_set(0.5f)), zero}, q);
        const wide_frame motion = {{q.v.x, q.v.y, q.v.z, q.w, dual.v.x, dual.v.y, dual.v.z, dual.w,
                                    strain, scale, hand, zero, zero, zero, zero, zero}};
        store_frames(motion, arguments.motions + 16 * first, 1, left);
    }
}

static void turn_axes_kernel(const float *palette, const float *motions, size_t count,
                             float *turned) {
    const wide zero = wide_set(0);
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        const wide_frame motion = next_frames(motions + 16 * first, count - first);
        const wide_frame matrix = next_frames(palette + 16 * first, count - first);
        const wide_quat q = frame_quat(&motion, 0);
        const wide_quat x = quat_multiply((wide_quat){frame_vector(&matrix, 0), zero}, q);
        const wide_quat y = quat_multiply((wide_quat){frame_vector(&matrix, 4), zero}, q);
        const wide_quat z = quat_multiply((wide_quat){frame_vector(&matrix, 8), zero}, q);
        const wide_frame axes = {{x.v.x, x.v.y, x.v.z, x.w, y.v.x, y.v.y, y.v.z, y.w, z.v.x, z.v.y,
                                  z.v.z, z.w, zero, zero, zero, zero}};
        store_frames(axes, turned + 16 * first, 1, count - first);
    }
}

#endif
