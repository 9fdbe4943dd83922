/* Matrices from translations, rotations and scales. Nothing here is fused or estimated, so a
 * skeleton's pose has the same bits on every processor. */
#ifndef DFM_KERNELS_COMPOSE_H
#define DFM_KERNELS_COMPOSE_H

#include "kernel/kernels/joint_lanes.h"
#include "kernel/tables/joint_kernels.h"

#include <string.h>

enum { TRANSLATION_AT = 0, ROTATION_AT = 3, SCALE_AT = 7 };

/* Reads a frame's worth of floats from each transform, and so some past the last. */
DFM_INLINE wide_frame load_transforms(const float *from) {
    wide_frame result;
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        load_frame_of_lane(&result, lane, from + DFM_TRANSFORM_FLOATS * lane);
    }
    transpose_frames(&result);
    return result;
}

DFM_INLINE wide_affine matrix_of_transform(const wide_frame *transform) {
    /* Dividing by the largest component keeps the squares in range. */
    const wide_quat given = frame_quat(transform, ROTATION_AT);
    const wide3 sizes = magnitudes_of(given.v);
    const wide largest =
        wide_max(wide_max(sizes.x, sizes.y), wide_max(sizes.z, magnitude_of(given.w)));
    const wide3 v = {wide_div(given.v.x, largest), wide_div(given.v.y, largest),
                     wide_div(given.v.z, largest)};
    const wide w = wide_div(given.w, largest);
    const wide squared = wide_add(wide_add(wide_mul(v.x, v.x), wide_mul(v.y, v.y)),
                                  wide_add(wide_mul(v.z, v.z), wide_mul(w, w)));
    const wide3 s = wide3_scale(v, wide_div(wide_set(2), squared));
    const wide3 turn = wide3_scale(s, w);
    const wide3 squares = {wide_mul(s.x, v.x), wide_mul(s.y, v.y), wide_mul(s.z, v.z)};
    const wide xy = wide_mul(s.x, v.y);
    const wide xz = wide_mul(s.x, v.z);
    const wide yz = wide_mul(s.y, v.z);
    const wide one = wide_set(1);
    const wide3 x = {wide_sub(one, wide_add(squares.y, squares.z)), wide_add(xy, turn.z),
                     wide_sub(xz, turn.y)};
    const wide3 y = {wide_sub(xy, turn.z), wide_sub(one, wide_add(squares.x, squares.z)),
                     wide_add(yz, turn.x)};
    const wide3 z = {wide_add(xz, turn.y), wide_sub(yz, turn.x),
                     wide_sub(one, wide_add(squares.x, squares.y))};
    const wide3 scale = frame_vector(transform, SCALE_AT);
    return (wide_affine){wide3_scale(x, scale.x), wide3_scale(y, scale.y), wide3_scale(z, scale.z),
                         frame_vector(transform, TRANSLATION_AT)};
}

static void compose_kernel(const float *transforms, size_t count, float *matrices) {
    /* The last transforms go through a copy, so that nothing past them is read. */
    float last[DFM_TRANSFORM_FLOATS * (WIDE_LANES + 1)];
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        const size_t left = count - first;
        const float *from = transforms + DFM_TRANSFORM_FLOATS * first;
        if (left <= WIDE_LANES) {
            for (size_t lane = 0; lane <= WIDE_LANES; lane++) {
                memcpy(last + DFM_TRANSFORM_FLOATS * lane,
                       from + (lane < left ? DFM_TRANSFORM_FLOATS * lane : 0),
                       DFM_TRANSFORM_FLOATS * sizeof *last);
            }
            from = last;
        }
        const wide_frame given = load_transforms(from);
        const wide_affine matrix = matrix_of_transform(&given);
        store_frames(matrix_as_frame(&matrix), matrices + 16 * first, 1, left);
    }
}

#endif
