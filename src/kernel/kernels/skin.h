/* Linear blend skinning. */
#ifndef DFM_KERNELS_SKIN_H
#define DFM_KERNELS_SKIN_H

#include "kernel/dispatch.h"
#include "kernel/kernels/attributes.h"
#include "kernel/kernels/blend.h"

static const float identity_matrix[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

/* Where a kernel's vertices come from and go to, by value, so that no store can alias it. */
typedef struct vertex_io {
    dfm_rest_blocks rest;
    dfm_streams streams;
    size_t first_block;
} vertex_io;

DFM_INLINE wide_attribute read_attribute(const vertex_io *io, size_t attribute, size_t block) {
    const size_t width = dfm_attribute_width(attribute);
    if (io->streams.input[attribute].data) {
        return load_view(io->streams.input[attribute], block - io->first_block, width);
    }
    return load_rest(io->rest.attributes[attribute], block, width);
}

DFM_INLINE void write_attribute(const vertex_io *io, size_t attribute, size_t block,
                                wide_attribute value) {
    store_buffer(io->streams.output[attribute], block - io->first_block, value,
                 dfm_attribute_width(attribute));
}

DFM_INLINE void move_positions(const vertex_io *io, size_t block, const wide_affine *matrix) {
    if (io->streams.output[DFM_POSITION].data) {
        wide_attribute position = read_attribute(io, DFM_POSITION, block);
        position.xyz = transform_point(matrix, position.xyz);
        write_attribute(io, DFM_POSITION, block, position);
    }
}

DFM_INLINE void turn_directions(const vertex_io *io, size_t block, const wide_affine *matrix,
                                bool scale_correct) {
    if (io->streams.output[DFM_NORMAL].data) {
        wide_attribute normal = read_attribute(io, DFM_NORMAL, block);
        const wide3 turned = scale_correct ? transform_normal(matrix, normal.xyz)
                                           : transform_direction(matrix, normal.xyz);
        normal.xyz = wide3_normalize(turned, normal.xyz);
        write_attribute(io, DFM_NORMAL, block, normal);
    }
    if (io->streams.output[DFM_TANGENT].data) {
        wide_attribute tangent = read_attribute(io, DFM_TANGENT, block);
        tangent.xyz = wide3_normalize(transform_direction(matrix, tangent.xyz), tangent.xyz);
        tangent.w = wide_mul(tangent.w, handedness(matrix));
        write_attribute(io, DFM_TANGENT, block, tangent);
    }
}

DFM_INLINE void skin_blocks(const dfm_skin_arguments *arguments, const vertex_io *io,
                            size_t block_count, deform_normal_mode mode) {
    const dfm_weight_blocks weights = *arguments->weights;
    const float *palette = arguments->palette;
    for (size_t block = io->first_block; block < io->first_block + block_count; block++) {
        const block_weights influences = weights_of_block(&weights, block);
        wide_frame frame;
        blend_frames(&frame, influences, palette, identity_matrix, USE_AFFINE);
        wide_affine matrix = frame_as_matrix(&frame);
        move_positions(io, block, &matrix);
        if (mode == DEFORM_NORMALS_HEAVIEST_JOINT) {
            pick_heaviest_frame(&frame, influences, palette, identity_matrix, USE_AFFINE);
            matrix = frame_as_matrix(&frame);
        }
        turn_directions(io, block, &matrix, mode != DEFORM_NORMALS_BLENDED);
    }
}

static void skin_kernel(const void *context, const dfm_streams *streams, uint32_t first_block,
                        uint32_t block_count) {
    const dfm_skin_arguments *arguments = context;
    const vertex_io io = {*arguments->rest, *streams, first_block};
    switch (arguments->normal_mode) {
    case DEFORM_NORMALS_SCALE_CORRECT:
        skin_blocks(arguments, &io, block_count, DEFORM_NORMALS_SCALE_CORRECT);
        break;
    case DEFORM_NORMALS_BLENDED:
        skin_blocks(arguments, &io, block_count, DEFORM_NORMALS_BLENDED);
        break;
    case DEFORM_NORMALS_HEAVIEST_JOINT:
        skin_blocks(arguments, &io, block_count, DEFORM_NORMALS_HEAVIEST_JOINT);
        break;
    }
}

#endif
