/* Dual-quaternion skinning (Kavan, Collins, Zara and O'Sullivan 2008). */
#ifndef DFM_KERNELS_DQS_H
#define DFM_KERNELS_DQS_H

#include "kernel/kernels/blend.h"
#include "kernel/kernels/rotation.h"
#include "kernel/kernels/vertices.h"

enum { USE_DUAL = 0x00ff };

static const float no_motion[DFM_FRAME_FLOATS] = {0, 0, 0, 1};

/* q and -q are one rotation. Each joint joins the sum with the sign that is nearer to it. */
DFM_INLINE wide signed_weight(const wide_frame *sum, wide_quat q, wide weight) {
    const wide agreement = wide_madd(sum->at[0], q.v.x, wide_mul(sum->at[1], q.v.y));
    const wide rest = wide_madd(sum->at[2], q.v.z, wide_mul(sum->at[3], q.w));
    return wide_select(wide_greater(wide_sub(wide_set(0), rest), agreement),
                       wide_sub(wide_set(0), weight), weight);
}

DFM_INLINE void blend_duals(wide_frame *sum, weight_cursor *at, const float *frames) {
    const uint32_t header = *at->codes++;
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
            DFM_UNROLL
            for (size_t lane = 0; lane < WIDE_LANES; lane++) {
                load_frame_of_lane(&joints, lane, frames + *at->codes++);
            }
            transpose_frames(&joints);
            add_wide_frame(sum, signed_weight(sum, frame_quat(&joints, 0), wide_load(at->weights)),
                           &joints, USE_DUAL);
        }
    }
    /* A lane with no joint has a zero sum, which is no motion. */
    at->codes += header & DFM_BLOCK_UNWEIGHTED ? 1 : 0;
}

DFM_INLINE wide_affine matrix_of_dual(const wide_frame *sum) {
    const wide_quat real = frame_quat(sum, 0);
    const wide_quat dual = frame_quat(sum, 4);
    const wide scale = quat_scale(real);
    const wide3 shift =
        wide3_madd(dual.v, real.w,
                   wide3_madd(real.v, wide_sub(wide_set(0), dual.w), wide3_cross(real.v, dual.v)));
    return quat_matrix(real, scale, wide3_scale(shift, scale));
}

DFM_INLINE wide_affine blend_matrices(weight_cursor at, const float *matrices) {
    wide_frame frame;
    blend_frames(&frame, &at, matrices, identity_matrix, USE_AFFINE);
    return frame_as_matrix(&frame);
}

DFM_INLINE wide3 wide3_lerp(wide3 a, wide3 b, wide share) {
    return wide3_madd(wide3_sub(b, a), share, a);
}

static void dqs_kernel(const void *context, const dfm_streams *streams, uint32_t first_block,
                       uint32_t block_count) {
    const dfm_dqs_arguments arguments = *(const dfm_dqs_arguments *)context;
    weight_cursor at = seek_block(arguments.weights, first_block);
    vertex_streams io = open_streams(arguments.rest, streams, first_block);
    wide_frame sum;
    if (arguments.signs_agree && !arguments.stretches && !arguments.linear_shares &&
        is_packed_pair(&io)) {
        for (vertex_streams packed = as_packed_pair(io); block_count > 0; block_count--) {
            blend_frames(&sum, &at, arguments.duals, no_motion, USE_DUAL);
            const wide_affine matrix = matrix_of_dual(&sum);
            write_vertices(&packed, &matrix, DEFORM_NORMALS_BLENDED);
        }
    }
    for (size_t block = first_block; block < first_block + block_count; block++) {
        const weight_cursor weights = at;
        if (arguments.signs_agree) {
            blend_frames(&sum, &at, arguments.duals, no_motion, USE_DUAL);
        } else {
            blend_duals(&sum, &at, arguments.duals);
        }
        wide_affine m = matrix_of_dual(&sum);
        if (arguments.stretches) {
            const wide_affine stretch = blend_matrices(weights, arguments.stretches);
            m = affine_multiply(&m, &stretch);
        }
        if (arguments.linear_shares) {
            const wide_affine linear = blend_matrices(weights, arguments.palette);
            const wide share = wide_load(arguments.linear_shares + block * WIDE_LANES);
            m = (wide_affine){wide3_lerp(m.x, linear.x, share), wide3_lerp(m.y, linear.y, share),
                              wide3_lerp(m.z, linear.z, share),
                              wide3_lerp(m.origin, linear.origin, share)};
        }
        write_vertices(&io, &m,
                       arguments.stretches || arguments.linear_shares ? arguments.normal_mode
                                                                      : DEFORM_NORMALS_BLENDED);
    }
}

#endif
