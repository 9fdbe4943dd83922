/* A frame of 16 floats in each lane. `used` has a bit for each float that the caller wants. It must
 * be a constant, so that the unrolled loops keep the frame in registers. */
#ifndef DFM_KERNELS_FRAME_H
#define DFM_KERNELS_FRAME_H

#include "kernel/kernels/vector.h"
#include "kernel/layout/weight_blocks.h"

#include <string.h>

/* A folded matrix has its translation in the last row, and so fills three vectors of four floats.
 */
enum { USE_AFFINE = 0x7777, USE_FOLDED = 0x0fff };

typedef struct wide_frame {
    wide at[DFM_FRAME_FLOATS];
} wide_frame;

static const float identity_matrix[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

DFM_INLINE void clear_frame(wide_frame *sum) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        sum->at[i] = wide_set(0);
    }
}

/* The frame's float `i` in every lane. Only the wider sets broadcast as they load. */
DFM_INLINE wide frame_float(const float *frame, unsigned i) {
    return WIDE_LANES == 4 ? wide_set_from_four(frame + (i & ~3u), i & 3) : wide_set(frame[i]);
}

DFM_INLINE void broadcast_frame(wide_frame *sum, const float *frame, unsigned used) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        sum->at[i] = used >> i & 1 ? frame_float(frame, i) : wide_set(0);
    }
}

DFM_INLINE void set_frame(wide_frame *sum, wide weight, const float *frame, unsigned used) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        sum->at[i] = used >> i & 1 ? wide_mul(weight, frame_float(frame, i)) : wide_set(0);
    }
}

DFM_INLINE void add_frame(wide_frame *sum, wide weight, const float *frame, unsigned used) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        if (used >> i & 1) {
            sum->at[i] = wide_madd(weight, frame_float(frame, i), sum->at[i]);
        }
    }
}

DFM_INLINE void add_wide_frame(wide_frame *sum, wide weight, const wide_frame *frames,
                               unsigned used) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        if (used >> i & 1) {
            sum->at[i] = wide_madd(weight, frames->at[i], sum->at[i]);
        }
    }
}

/* Loading every lane and then transposing gives a wide frame; transposing again undoes it. */
DFM_INLINE void load_frame_of_lane(wide_frame *frames, size_t lane, const float *frame) {
    DFM_UNROLL
    for (size_t part = 0; part < DFM_FRAME_FLOATS; part += WIDE_LANES) {
        frames->at[part + lane] = wide_load(frame + part);
    }
}

DFM_INLINE void store_frame_of_lane(const wide_frame *frames, size_t lane, float *frame) {
    DFM_UNROLL
    for (size_t part = 0; part < DFM_FRAME_FLOATS; part += WIDE_LANES) {
        wide_store(frame + part, frames->at[part + lane]);
    }
}

DFM_INLINE void transpose_frames(wide_frame *frames) {
    DFM_UNROLL
    for (size_t part = 0; part < DFM_FRAME_FLOATS; part += WIDE_LANES) {
        wide_transpose(frames->at + part);
    }
}

DFM_INLINE wide_affine frame_as_matrix(const wide_frame *frame) {
    const wide *m = frame->at;
    return (wide_affine){
        {m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[12], m[13], m[14]}};
}

DFM_INLINE void fold_matrix(const float *matrix, float *folded) {
    DFM_UNROLL
    for (size_t column = 0; column < 3; column++) {
        memcpy(folded + 4 * column, matrix + 4 * column, 4 * sizeof(float));
        folded[4 * column + 3] = matrix[12 + column];
    }
}

DFM_INLINE wide_affine unfold_frame(const wide_frame *frame) {
    const wide *m = frame->at;
    return (wide_affine){
        {m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[3], m[7], m[11]}};
}

DFM_INLINE wide_frame matrix_as_frame(const wide_affine *m) {
    const wide zero = wide_set(0);
    return (wide_frame){{m->x.x, m->x.y, m->x.z, zero, m->y.x, m->y.y, m->y.z, zero, m->z.x, m->z.y,
                         m->z.z, zero, m->origin.x, m->origin.y, m->origin.z, wide_set(1)}};
}

#endif
