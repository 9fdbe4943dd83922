/* Linear blend skinning. */
#ifndef DFM_KERNELS_SKIN_H
#define DFM_KERNELS_SKIN_H

#include "kernel/dispatch.h"
#include "kernel/kernels/attributes.h"
#include "kernel/kernels/blend.h"

typedef struct vertex_streams {
    attribute_stream positions, normals, tangents;
    bool paired; /* Each normal follows its position, so the two may be written as one. */
} vertex_streams;

DFM_INLINE vertex_streams open_streams(const dfm_rest_blocks *rest, const dfm_streams *streams,
                                       size_t first_block) {
    vertex_streams io = {.positions = open_stream(rest, streams, DFM_POSITION, first_block),
                         .normals = open_stream(rest, streams, DFM_NORMAL, first_block),
                         .tangents = open_stream(rest, streams, DFM_TANGENT, first_block)};
    io.paired = are_paired(&io.positions, &io.normals);
    return io;
}

DFM_INLINE void write_position(vertex_streams *io, const wide_affine *matrix,
                               wide_attribute position) {
    position.xyz = transform_point(matrix, position.xyz);
    write_next(&io->positions, position);
}

DFM_INLINE wide_attribute turn_normal(const wide_affine *matrix, wide_attribute normal,
                                      deform_normal_mode mode) {
    const wide3 turned = mode == DEFORM_NORMALS_BLENDED ? transform_direction(matrix, normal.xyz)
                                                        : transform_normal(matrix, normal.xyz);
    return (wide_attribute){wide3_normalize(turned, normal.xyz), normal.w};
}

DFM_INLINE void skin_tangent(vertex_streams *io, const wide_affine *matrix) {
    if (io->tangents.wanted) {
        wide_attribute tangent = read_next(&io->tangents);
        tangent.xyz = wide3_normalize(transform_direction(matrix, tangent.xyz), tangent.xyz);
        tangent.w = wide_mul(tangent.w, handedness(matrix));
        write_next(&io->tangents, tangent);
    }
}

DFM_INLINE void write_vertices(vertex_streams *io, const wide_affine *matrix,
                               deform_normal_mode mode) {
    if (io->paired) {
        const wide3 position = transform_point(matrix, read_next(&io->positions).xyz);
        write_next_pair(&io->positions, position,
                        turn_normal(matrix, read_next(&io->normals), mode).xyz);
    } else {
        write_position(io, matrix, read_next(&io->positions));
        if (io->normals.wanted) {
            write_next(&io->normals, turn_normal(matrix, read_next(&io->normals), mode));
        }
    }
    skin_tangent(io, matrix);
}

/* Positions and normals alone, from the rest pose to packed arrays. */
DFM_INLINE bool is_packed_pair(const vertex_streams *io) {
    return is_rest_to_packed(&io->positions) && is_rest_to_packed(&io->normals) &&
           !io->tangents.wanted;
}

DFM_INLINE vertex_streams as_packed_pair(const vertex_streams *io) {
    return (vertex_streams){.positions = as_rest_to_packed(io->positions),
                            .normals = as_rest_to_packed(io->normals)};
}

DFM_INLINE void skin_blocks(vertex_streams io, weight_cursor at, const float *palette,
                            size_t block_count, deform_normal_mode mode) {
    for (; block_count > 0; block_count--) {
        const weight_cursor block = at;
        wide_frame frame;
        wide_affine matrix;
        if (WIDE_REGISTERS >= 32 && io.normals.wanted && mode != DEFORM_NORMALS_HEAVIEST_JOINT) {
            /* With registers to spare, the loads and the normal's long chain start early. */
            const wide_attribute position = read_next(&io.positions);
            wide_attribute normal = read_next(&io.normals);
            blend_frames(&frame, &at, palette, identity_matrix, USE_AFFINE);
            matrix = frame_as_matrix(&frame);
            normal = turn_normal(&matrix, normal, mode);
            write_position(&io, &matrix, position);
            write_next(&io.normals, normal);
        } else {
            blend_frames(&frame, &at, palette, identity_matrix, USE_AFFINE);
            matrix = frame_as_matrix(&frame);
            write_position(&io, &matrix, read_next(&io.positions));
            if (mode == DEFORM_NORMALS_HEAVIEST_JOINT) {
                pick_heaviest_frame(&frame, block, palette, identity_matrix, USE_AFFINE);
                matrix = frame_as_matrix(&frame);
            }
            if (io.normals.wanted) {
                write_next(&io.normals, turn_normal(&matrix, read_next(&io.normals), mode));
            }
        }
        skin_tangent(&io, &matrix);
    }
}

DFM_INLINE void skin_pairs(vertex_streams io, weight_cursor at, const float *palette,
                           size_t block_count, deform_normal_mode mode) {
    io.paired = io.positions.wanted = io.normals.wanted = true;
    for (; block_count > 0; block_count--) {
        wide_frame frame;
        blend_frames(&frame, &at, palette, identity_matrix, USE_AFFINE);
        const wide_affine matrix = frame_as_matrix(&frame);
        write_vertices(&io, &matrix, mode);
    }
}

/* Interleaved vertices, as an engine has them. */
DFM_INLINE void skin_interleaved(vertex_streams io, weight_cursor at, const float *palette,
                                 size_t block_count, deform_normal_mode mode) {
    if (io.positions.has_input || io.normals.has_input || io.tangents.wanted) {
        skin_pairs(io, at, palette, block_count, mode);
    } else {
        io.positions.has_input = io.normals.has_input = io.tangents.wanted = false;
        skin_pairs(io, at, palette, block_count, mode);
    }
}

/* The loop is short enough that its branches and pointers count, so common cases get their own. */
static void skin_kernel(const void *context, const dfm_streams *streams, uint32_t first_block,
                        uint32_t block_count) {
    const dfm_skin_arguments *arguments = context;
    const deform_normal_mode mode = arguments->normal_mode;
    const weight_cursor at = seek_block(arguments->weights, first_block);
    const vertex_streams io = open_streams(arguments->rest, streams, first_block);
    const vertex_streams packed = as_packed_pair(&io);
    if (is_rest_to_packed(&io.positions) && !io.normals.wanted && !io.tangents.wanted) {
        skin_blocks((vertex_streams){.positions = packed.positions}, at, arguments->palette,
                    block_count, DEFORM_NORMALS_BLENDED);
    } else if (is_packed_to_packed(&io.positions) && !io.normals.wanted && !io.tangents.wanted) {
        skin_blocks((vertex_streams){.positions = as_packed_to_packed(io.positions)}, at,
                    arguments->palette, block_count, DEFORM_NORMALS_BLENDED);
    } else if (is_packed_pair(&io) && mode == DEFORM_NORMALS_BLENDED) {
        skin_blocks(packed, at, arguments->palette, block_count, DEFORM_NORMALS_BLENDED);
    } else if (is_packed_pair(&io) && mode == DEFORM_NORMALS_SCALE_CORRECT) {
        skin_blocks(packed, at, arguments->palette, block_count, DEFORM_NORMALS_SCALE_CORRECT);
    } else if (io.paired && mode == DEFORM_NORMALS_BLENDED) {
        skin_interleaved(io, at, arguments->palette, block_count, DEFORM_NORMALS_BLENDED);
    } else if (io.paired && mode == DEFORM_NORMALS_SCALE_CORRECT) {
        skin_interleaved(io, at, arguments->palette, block_count, DEFORM_NORMALS_SCALE_CORRECT);
    } else if (mode == DEFORM_NORMALS_BLENDED) {
        skin_blocks(io, at, arguments->palette, block_count, DEFORM_NORMALS_BLENDED);
    } else if (mode == DEFORM_NORMALS_SCALE_CORRECT) {
        skin_blocks(io, at, arguments->palette, block_count, DEFORM_NORMALS_SCALE_CORRECT);
    } else {
        skin_blocks(io, at, arguments->palette, block_count, DEFORM_NORMALS_HEAVIEST_JOINT);
    }
}

#endif
