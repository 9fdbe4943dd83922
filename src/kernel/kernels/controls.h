/* Posing the controls of MOS, with one in each lane. */
#ifndef DFM_KERNELS_CONTROLS_H
#define DFM_KERNELS_CONTROLS_H

#include "kernel/kernels/hinges.h"

DFM_INLINE const float *control_vector(const dfm_control_blocks *controls, size_t first,
                                       size_t vector) {
    return controls->values + DFM_CONTROL_VECTORS * first + vector * WIDE_LANES;
}

DFM_INLINE wide quat_dot(wide_quat a, wide_quat b) {
    return wide_madd(a.w, b.w, wide3_dot(a.v, b.v));
}

/* The short way round, at unit length. */
DFM_INLINE wide_quat mix_rotations(wide_quat from, wide_quat to, wide share) {
    const wide kept = wide_sub(wide_set(1), share);
    const wide taken = wide_select(wide_greater(wide_set(0), quat_dot(from, to)),
                                   wide_sub(wide_set(0), share), share);
    const wide_quat sum = {wide3_madd(to.v, taken, wide3_scale(from.v, kept)),
                           wide_madd(to.w, taken, wide_mul(from.w, kept))};
    const wide per_length = wide_rsqrt(quat_dot(sum, sum));
    return (wide_quat){wide3_scale(sum.v, per_length), wide_mul(sum.w, per_length)};
}

static void carry_controls_kernel(const dfm_control_blocks *given, const float *palette,
                                  const float *motions, float *frames) {
    const dfm_control_blocks controls = *given;
    const wide zero = wide_set(0);
    for (size_t first = 0; first < controls.control_count; first += WIDE_LANES) {
        const wide3 knuckle = wide3_load(control_vector(&controls, first, DFM_CONTROL_KNUCKLE));
        const wide3 rest = wide3_load(control_vector(&controls, first, DFM_CONTROL_POSITION));
        const wide_affine own = matrices_of_joints(palette, controls.joints + first);
        const wide_affine other = matrices_of_joints(palette, controls.other_joints + first);
        const wide_affine gap = affine_difference(&own, &other);
        const wide3 at = wide3_sub(transform_point(&own, rest), transform_direction(&gap, knuckle));

        const wide_frame from = frames_of_joints(motions, controls.joints + first);
        const wide_frame to = frames_of_joints(motions, controls.other_joints + first);
        const wide_quat q =
            mix_rotations(frame_quat(&from, 0), rotation_to_reach(&from, &to),
                          wide_load(control_vector(&controls, first, DFM_CONTROL_SHARE)));
        const wide_frame result = {{q.v.x, q.v.y, q.v.z, q.w, at.x, at.y, at.z, zero, zero, zero,
                                    zero, from.at[DFM_MOTION_HAND], zero, zero, zero, zero}};
        store_frames(result, frames + DFM_FRAME_FLOATS * first, 1, controls.control_count - first);
    }
}

static void stretch_controls_kernel(const dfm_control_blocks *given, const float *palette,
                                    const float *motions, float *stretches) {
    const dfm_control_blocks controls = *given;
    for (size_t first = 0; first < controls.control_count; first += WIDE_LANES) {
        const wide_frame from = frames_of_joints(motions, controls.joints + first);
        const wide_frame to = frames_of_joints(motions, controls.other_joints + first);
        const wide_affine own = matrices_of_joints(palette, controls.joints + first);
        const wide_affine start = stretch_under(frame_quat(&from, 0), &own);
        const wide_affine other = matrices_of_joints(palette, controls.other_joints + first);
        const wide_affine end = stretch_under(rotation_to_reach(&from, &to), &other);
        const wide_affine change = affine_difference(&end, &start);
        const wide_affine stretch = affine_madd(
            &change, wide_load(control_vector(&controls, first, DFM_CONTROL_SHARE)), &start);
        store_frames(matrix_as_frame(&stretch), stretches + DFM_FRAME_FLOATS * first, 1,
                     controls.control_count - first);
    }
}

static void frames_to_matrices_kernel(float *frames, const float *stretches, float scale,
                                      size_t count) {
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        const wide_frame frame = next_frames(frames + DFM_FRAME_FLOATS * first, count - first);
        const wide_quat q = frame_quat(&frame, DFM_MOS_ROTATION);
        wide_affine matrix = quat_matrix(q, quat_scale(q), frame_vector(&frame, DFM_MOS_POSITION));
        if (stretches) {
            const wide_frame given =
                next_frames(stretches + DFM_FRAME_FLOATS * first, count - first);
            const wide_affine stretch = frame_as_matrix(&given);
            matrix = affine_multiply(&matrix, &stretch);
        } else {
            matrix = scale_axes(&matrix, wide_set(scale));
        }
        store_frames(matrix_as_frame(&matrix), frames + DFM_FRAME_FLOATS * first, 1, count - first);
    }
}

#endif
