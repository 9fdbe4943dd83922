/* Multipoint offset skinning. The rest blocks hold offsets in place of positions. */
#ifndef DFM_KERNELS_MOS_H
#define DFM_KERNELS_MOS_H

#include "kernel/kernels/dqs.h"

enum { USE_TURNING = 0x007f, USE_TURNING_AND_TWIST = 0x077f };

typedef struct wide_turning {
    wide_quat rotation;
    wide scale;
    wide3 position;
} wide_turning;

DFM_INLINE wide_turning blend_turning(weight_cursor *at, const float *frames, bool twists,
                                      unsigned squarings) {
    wide_frame sum;
    blend_frames(&sum, at, frames, no_motion, twists ? USE_TURNING_AND_TWIST : USE_TURNING);
    wide_quat q = frame_quat(&sum, DFM_MOS_ROTATION);
    if (twists) {
        q = quat_multiply(q, quat_of_turn(frame_vector(&sum, DFM_MOS_TWIST), squarings));
    }
    return (wide_turning){q, quat_scale(q), frame_vector(&sum, DFM_MOS_POSITION)};
}

DFM_INLINE wide_affine turning_matrix(wide_turning turning) {
    return quat_matrix(turning.rotation, turning.scale, turning.position);
}

/* A block's work is one long chain of dependent steps. Cut in two, with each half run over several
 * blocks, the chains overlap. The rest normals are of unit length, and a rotation leaves them so.
 */
DFM_INLINE void turn_packed(vertex_streams io, weight_cursor at, const float *frames, float scale,
                            size_t block_count, bool twists) {
    enum { BATCH = 8 };
    wide_turning turnings[BATCH];
    for (size_t first = 0; first < block_count; first += BATCH) {
        const size_t count = block_count - first < BATCH ? block_count - first : BATCH;
        for (size_t i = 0; i < count; i++) {
            turnings[i] = blend_turning(&at, frames, twists, 0);
        }
        for (size_t i = 0; i < count; i++) {
            wide_affine matrix = turning_matrix(turnings[i]);
            if (scale != 1) {
                matrix = scale_axes(&matrix, wide_set(scale));
                write_vertices(&io, &matrix, DEFORM_NORMALS_BLENDED);
                continue;
            }
            write_position(&io, &matrix, read_next(&io.positions));
            wide_attribute normal = read_next(&io.normals);
            normal.xyz = transform_direction(&matrix, normal.xyz);
            write_next(&io.normals, normal);
        }
    }
}

static void mos_kernel(const void *context, const dfm_streams *streams, uint32_t first_block,
                       uint32_t block_count) {
    const dfm_mos_arguments arguments = *(const dfm_mos_arguments *)context;
    weight_cursor at = seek_block(arguments.weights, first_block);
    vertex_streams io = open_streams(arguments.rest, streams, first_block);
    if (arguments.frames && !arguments.matrices && arguments.squarings == 0 && is_dense_pair(&io)) {
        if (arguments.twists) {
            turn_packed(as_dense_pair(io), at, arguments.frames, arguments.scale, block_count,
                        true);
        } else {
            turn_packed(as_dense_pair(io), at, arguments.frames, arguments.scale, block_count,
                        false);
        }
        return;
    }
    /* As in turn_packed, so that a normal's bits do not depend on the layout. */
    io.stays_unit = arguments.frames && !arguments.matrices && arguments.squarings == 0 &&
                    arguments.scale == 1 && !io.normals.has_input;
    for (size_t block = first_block; block < first_block + block_count; block++) {
        const weight_cursor weights = at;
        wide_affine m;
        if (arguments.frames) {
            m = turning_matrix(arguments.twists
                                   ? blend_turning(&at, arguments.frames, true, arguments.squarings)
                                   : blend_turning(&at, arguments.frames, false, 0));
        } else {
            wide_frame sum;
            blend_frames(&sum, &at, arguments.matrices, identity_matrix, USE_AFFINE);
            m = frame_as_matrix(&sum);
        }
        if (arguments.frames && arguments.matrices) {
            const wide_affine stretch = blend_matrices(weights, arguments.matrices);
            m = affine_multiply(&m, &stretch);
        }
        if (arguments.scale != 1) {
            m = scale_axes(&m, wide_set(arguments.scale));
        }
        if (io.positions.has_input) {
            m.origin = wide3_sub(
                m.origin,
                transform_direction(&m, wide3_load(arguments.centers + 3 * block * WIDE_LANES)));
        }
        write_vertices(&io, &m,
                       arguments.matrices ? arguments.normal_mode : DEFORM_NORMALS_BLENDED);
    }
}

#endif
