/* Blending rigid motions as dual quaternions. */
#ifndef DFM_KERNELS_DUALS_H
#define DFM_KERNELS_DUALS_H

#include "kernel/kernels/blend.h"
#include "kernel/kernels/rotation.h"

enum { USE_DUAL = 0x00ff };

static const float no_motion[DFM_FRAME_FLOATS] = {0, 0, 0, 1};

/* q and -q are one rotation. Each joint joins the sum with the sign that is nearer to it. */
DFM_INLINE wide signed_weight(const wide_frame *sum, wide_quat q, wide weight) {
    const wide agreement = wide_madd(sum->at[0], q.v.x, wide_mul(sum->at[1], q.v.y));
    const wide rest = wide_madd(sum->at[2], q.v.z, wide_mul(sum->at[3], q.w));
    return wide_select(wide_greater(wide_sub(wide_set(0), rest), agreement),
                       wide_sub(wide_set(0), weight), weight);
}

DFM_INLINE void gather_frames(wide_frame *gathered, const float *frames, const uint32_t *codes) {
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        load_frame_of_lane(gathered, lane, frames + codes[lane]);
    }
    transpose_frames(gathered);
}

DFM_INLINE void blend_duals(wide_frame *sum, weight_cursor *at, const float *frames) {
    const uint32_t header = *at->codes++;
    DFM_ASSERT(!(header & DFM_BLOCK_LISTED));
    const size_t rows = header & DFM_BLOCK_ROWS;
    if (header == 1) {
        broadcast_frame(sum, frames + *at->codes++, USE_DUAL);
    } else if (DFM_LIKELY(!(header & DFM_BLOCK_SCATTERED) && rows > 0)) {
        set_frame(sum, wide_load(at->weights), frames + at->codes[0], USE_DUAL);
        for (size_t row = 1; row < rows; row++) {
            wide_frame joint;
            broadcast_frame(&joint, frames + at->codes[row], USE_DUAL);
            add_wide_frame(sum,
                           signed_weight(sum, frame_quat(&joint, 0),
                                         wide_load(at->weights + row * WIDE_LANES)),
                           &joint, USE_DUAL);
        }
        at->codes += rows;
        at->weights += rows * WIDE_LANES;
    } else {
        clear_frame(sum);
        for (size_t row = 0; row < rows; row++, at->weights += WIDE_LANES) {
            wide_frame joints;
            gather_frames(&joints, frames, at->codes);
            at->codes += WIDE_LANES;
            add_wide_frame(sum, signed_weight(sum, frame_quat(&joints, 0), wide_load(at->weights)),
                           &joints, USE_DUAL);
        }
    }
    /* A lane with no joint has a zero sum, which is no motion. */
    at->codes += header & DFM_BLOCK_UNWEIGHTED ? 1 : 0;
}

/* The vector part of a times the conjugate of b. */
DFM_INLINE wide3 times_conjugate(wide_quat a, wide_quat b) {
    return wide3_madd(a.v, b.w, wide3_madd(b.v, wide_sub(wide_set(0), a.w), wide3_cross(b.v, a.v)));
}

DFM_INLINE wide_affine matrix_of_dual(const wide_frame *sum) {
    const wide_quat real = frame_quat(sum, 0);
    const wide scale = quat_scale(real);
    return quat_matrix(real, scale, wide3_scale(times_conjugate(frame_quat(sum, 4), real), scale));
}

#endif
