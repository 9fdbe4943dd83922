/* Checking and multiplying matrices, with a joint in each lane. */
#ifndef DFM_KERNELS_PALETTE_H
#define DFM_KERNELS_PALETTE_H

#include "kernel/dispatch.h"
#include "kernel/kernels/frame.h"

/* 0 times x is 0, unless x is NaN or infinite. Several sums hide the latency of adding. */
static bool frames_are_finite(const float *frames, size_t count) {
    enum { SUMS = 4, STEP = SUMS * WIDE_LANES };
    const wide zero = wide_set(0);
    wide sums[SUMS] = {zero, zero, zero, zero};
    size_t i = 0;
    for (; i + STEP <= count * DFM_FRAME_FLOATS; i += STEP) {
        DFM_UNROLL
        for (size_t k = 0; k < SUMS; k++) {
            sums[k] = wide_madd(wide_load(frames + i + k * WIDE_LANES), zero, sums[k]);
        }
    }
    for (; i < count * DFM_FRAME_FLOATS; i += WIDE_LANES) {
        sums[0] = wide_madd(wide_load(frames + i), zero, sums[0]);
    }
    return wide_all(wide_greater(wide_set(1),
                                 wide_add(wide_add(sums[0], sums[1]), wide_add(sums[2], sums[3]))));
}

DFM_INLINE wide3 column_of_block(const float *block, size_t column) {
    return wide3_load(block + 4 * column * WIDE_LANES);
}

static void palette_kernel(const dfm_palette_arguments *given) {
    const dfm_palette_arguments arguments = *given;
    for (size_t first = 0; first < arguments.joint_count; first += WIDE_LANES) {
        wide_frame frames;
        DFM_UNROLL
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            load_frame_of_lane(&frames, lane,
                               arguments.world +
                                   (size_t)16 * arguments.world_indices[first + lane]);
        }
        transpose_frames(&frames);
        const wide_affine world = frame_as_matrix(&frames);
        const float *binds = arguments.inverse_binds + 16 * first;
        const wide_affine product = {transform_direction(&world, column_of_block(binds, 0)),
                                     transform_direction(&world, column_of_block(binds, 1)),
                                     transform_direction(&world, column_of_block(binds, 2)),
                                     transform_point(&world, column_of_block(binds, 3))};
        frames = matrix_as_frame(&product);
        transpose_frames(&frames);
        DFM_UNROLL
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            if (first + lane < arguments.joint_count) {
                store_frame_of_lane(&frames, lane, arguments.palette + 16 * (first + lane));
            }
        }
    }
}

#endif
