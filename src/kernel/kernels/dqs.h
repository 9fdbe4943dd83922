/* Dual-quaternion skinning (Kavan, Collins, Zara and O'Sullivan 2008). */
#ifndef DFM_KERNELS_DQS_H
#define DFM_KERNELS_DQS_H

#include "kernel/kernels/dqs_strained.h"
#include "kernel/kernels/vertices.h"

DFM_INLINE wide_affine blend_matrices(weight_cursor at, const float *matrices) {
    wide_frame frame;
    blend_frames(&frame, &at, matrices, identity_matrix, USE_AFFINE);
    return frame_as_matrix(&frame);
}

DFM_INLINE wide3 wide3_lerp(wide3 a, wide3 b, wide share) {
    return wide3_madd(wide3_sub(b, a), share, a);
}

/* For joints that are rigid but for the scale that they share. */
DFM_INLINE wide_affine blend_rigid(weight_cursor *at, const float *duals, float scale,
                                   bool signs_agree) {
    const uint32_t *header = at->codes;
    wide_frame sum;
    if (signs_agree) {
        blend_frames(&sum, at, duals, no_motion, USE_DUAL);
    } else {
        blend_duals(&sum, at, duals);
    }
    const wide_affine m = matrix_of_dual(&sum);
    if (scale == 1) {
        return m;
    }
    wide factor = wide_set(scale);
    if (*header & DFM_BLOCK_UNWEIGHTED) {
        const wide_mask stays = wide_greater(ones_in_lanes(at->codes[-1]), wide_set(0));
        factor = wide_select(stays, wide_set(1), factor);
    }
    return scale_axes(&m, factor);
}

DFM_INLINE void blend_rigid_packed(vertex_streams packed, weight_cursor at, const float *duals,
                                   float scale, size_t block_count) {
    for (; block_count > 0; block_count--) {
        const wide_affine matrix = blend_rigid(&at, duals, scale, true);
        write_vertices(&packed, &matrix, DEFORM_NORMALS_BLENDED);
    }
}

static void dqs_kernel(const void *context, const dfm_streams *streams, uint32_t first_block,
                       uint32_t block_count) {
    const dfm_dqs_arguments arguments = *(const dfm_dqs_arguments *)context;
    const bool keeps_angles =
        !arguments.turned_axes && !arguments.stretches && !arguments.linear_shares;
    weight_cursor at = seek_block(arguments.weights, first_block);
    vertex_streams io = open_streams(arguments.rest, streams, first_block);
    /* The common case has loops of its own, with no choices in them. */
    if (arguments.signs_agree && keeps_angles && is_dense_pair(&io)) {
        if (arguments.scale == 1) {
            blend_rigid_packed(as_dense_pair(io), at, arguments.duals, 1, block_count);
        } else {
            blend_rigid_packed(as_dense_pair(io), at, arguments.duals, arguments.scale,
                               block_count);
        }
        return;
    }
    for (size_t block = first_block; block < first_block + block_count; block++) {
        const weight_cursor weights = at;
        wide_affine m = arguments.turned_axes ? blend_strained(&at, context)
                                              : blend_rigid(&at, arguments.duals, arguments.scale,
                                                            arguments.signs_agree);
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
        write_vertices(&io, &m, keeps_angles ? DEFORM_NORMALS_BLENDED : arguments.normal_mode);
    }
}

#endif
