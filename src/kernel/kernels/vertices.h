/* Moving a block's positions, normals and tangents by its matrices, as all skinning methods do. */
#ifndef DFM_KERNELS_VERTICES_H
#define DFM_KERNELS_VERTICES_H

#include "kernel/dispatch.h"
#include "kernel/kernels/attributes.h"

typedef struct vertex_streams {
    attribute_stream positions, normals, tangents;
    bool paired;     /* Each normal follows its position, so the two may be written as one. */
    bool stays_unit; /* The matrices are rotations and the normals of unit length already. */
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

/* Not yet of unit length. */
DFM_INLINE wide3 carry_normal(const wide_affine *matrix, wide3 normal, deform_normal_mode mode) {
    return mode == DEFORM_NORMALS_BLENDED ? transform_direction(matrix, normal)
                                          : transform_normal(matrix, normal);
}

DFM_INLINE wide_attribute turn_normal(const wide_affine *matrix, wide_attribute normal,
                                      deform_normal_mode mode) {
    normal.xyz = wide3_normalize(carry_normal(matrix, normal.xyz, mode), normal.xyz);
    return normal;
}

DFM_INLINE void skin_tangent(vertex_streams *io, const wide_affine *matrix) {
    if (io->tangents.wanted) {
        wide_attribute tangent = read_next(&io->tangents);
        tangent.xyz = wide3_normalize(transform_direction(matrix, tangent.xyz), tangent.xyz);
        tangent.w = wide_mul(tangent.w, handedness(matrix));
        write_next(&io->tangents, tangent);
    }
}

DFM_INLINE wide_attribute next_normal(vertex_streams *io, const wide_affine *matrix,
                                      deform_normal_mode mode) {
    wide_attribute normal = read_next(&io->normals);
    if (io->stays_unit) {
        normal.xyz = transform_direction(matrix, normal.xyz);
        return normal;
    }
    return turn_normal(matrix, normal, mode);
}

DFM_INLINE void write_vertices(vertex_streams *io, const wide_affine *matrix,
                               deform_normal_mode mode) {
    if (io->paired) {
        const wide3 position = transform_point(matrix, read_next(&io->positions).xyz);
        write_next_pair(&io->positions, &io->normals, position, next_normal(io, matrix, mode));
    } else {
        write_position(io, matrix, read_next(&io->positions));
        if (io->normals.wanted) {
            write_next(&io->normals, next_normal(io, matrix, mode));
        }
    }
    skin_tangent(io, matrix);
}

/* Positions and normals alone, from the rest pose to packed arrays. */
DFM_INLINE bool is_packed_pair(const vertex_streams *io) {
    return is_rest_to_packed(&io->positions) && is_rest_to_packed(&io->normals) &&
           !io->tangents.wanted;
}

DFM_INLINE vertex_streams as_packed_pair(vertex_streams io) {
    return (vertex_streams){.positions = as_rest_to_packed(io.positions),
                            .normals = as_rest_to_packed(io.normals)};
}

/* The same, in any encodings. */
DFM_INLINE bool is_dense_pair(const vertex_streams *io) {
    return is_rest_to_dense(&io->positions) && is_rest_to_dense(&io->normals) &&
           !io->tangents.wanted;
}

DFM_INLINE vertex_streams as_dense_pair(vertex_streams io) {
    return (vertex_streams){.positions = as_rest_to_dense(io.positions),
                            .normals = as_rest_to_dense(io.normals)};
}

#endif
