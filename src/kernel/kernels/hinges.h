/* The matrices of bone links, with a hinge in each lane. */
#ifndef DFM_KERNELS_HINGES_H
#define DFM_KERNELS_HINGES_H

#include "kernel/kernels/joint_lanes.h"
#include "kernel/tables/joint_kernels.h"

/* The axis times the angle of a unit quaternion, the short way round. */
DFM_INLINE wide3 turn_of_quat(wide_quat q) {
    const wide one = wide_set(1);
    const wide sign = wide_select(wide_greater(wide_set(0), q.w), wide_set(-1), one);
    /* Halving twice leaves the tangent of an eighth of the angle, where a series is soon exact. */
    const wide3 quarter = wide3_scale(q.v, wide_div(sign, wide_add(one, magnitude_of(q.w))));
    const wide squared = wide_add(one, wide3_dot(quarter, quarter));
    const wide3 eighth =
        wide3_scale(quarter, wide_div(one, wide_madd(squared, wide_rsqrt(squared), one)));
    const wide x = wide3_dot(eighth, eighth);
    wide arc_ratio = wide_set(8.0f / 17);
    DFM_UNROLL
    for (int odd = 15; odd > 0; odd -= 2) {
        arc_ratio = wide_nmadd(arc_ratio, x, wide_set(8.0f / (float)odd));
    }
    return wide3_scale(eighth, arc_ratio);
}

/* With one rotation for both ends, the links blend their matrices linearly. */
DFM_INLINE wide_quat rotation_to_reach(const wide_frame *from, const wide_frame *to) {
    const wide gap = magnitude_of(wide_sub(from->at[DFM_MOTION_HAND], to->at[DFM_MOTION_HAND]));
    return select_quat(wide_greater(gap, wide_set(0)), frame_quat(from, 0), frame_quat(to, 0));
}

/* One end's stretch, with the place where it has the pivot as the origin. */
DFM_INLINE wide_affine hinge_end(const float *palette, const uint32_t *joints, wide_quat rotation,
                                 wide3 pivot) {
    const wide_affine matrix = matrices_of_joints(palette, joints);
    wide_affine end = stretch_under(rotation, &matrix);
    end.origin = transform_point(&matrix, pivot);
    return end;
}

static void link_kernel(const dfm_hinge_arguments *given) {
    const dfm_hinge_arguments arguments = *given;
    const float share = 1.0f / (float)(arguments.link_count + 1);
    for (size_t first = 0; first < arguments.hinge_count; first += WIDE_LANES) {
        /* Share the turn from parent to joint out in equal steps. */
        const wide_frame from = frames_of_joints(arguments.motions, arguments.parents + first);
        const wide_frame to = frames_of_joints(arguments.motions, arguments.joints + first);
        wide_quat rotation = frame_quat(&from, 0);
        const wide_quat last = rotation_to_reach(&from, &to);
        const wide3 turn = turn_of_quat(quat_multiply(conjugate_of(rotation), last));
        const wide_quat step = quat_of_turn(wide3_scale(turn, wide_set(share)), 0);

        /* Each link turns a step further about the pivot, and blends what is left linearly. */
        const wide3 pivot = wide3_load(arguments.pivots + 3 * first);
        const wide_affine start =
            hinge_end(arguments.palette, arguments.parents + first, rotation, pivot);
        const wide_affine end = hinge_end(arguments.palette, arguments.joints + first, last, pivot);
        const wide_affine change = affine_difference(&end, &start);
        for (size_t k = 0; k < arguments.link_count; k++) {
            rotation = quat_multiply(rotation, step);
            const wide_affine between =
                affine_madd(&change, wide_set(share * (float)(k + 1)), &start);
            const wide_affine turned = quat_matrix(rotation, quat_scale(rotation), pivot);
            wide_affine link = affine_multiply(&turned, &between);
            link.origin = wide3_sub(between.origin, transform_direction(&link, pivot));
            store_frames(matrix_as_frame(&link),
                         arguments.links + 16 * (first * arguments.link_count + k),
                         arguments.link_count, arguments.hinge_count - first);
        }
    }
}

#endif
