/* Blending listed blocks, whose lanes pick their frames out of a transposed shortlist. */
#ifndef DFM_KERNELS_SHORTLIST_H
#define DFM_KERNELS_SHORTLIST_H

#include "kernel/kernels/blend.h"

enum { HAS_SHORTLISTS = (int)WIDE_LANES == (int)DFM_SHORTLIST_LENGTH };

/* The last shortlist that a kernel needed, with a joint in each lane. Start `index` at DFM_NONE. */
typedef struct open_shortlist {
    wide_frame frames;
    uint32_t index;
} open_shortlist;

DFM_INLINE void open_shortlist_at(open_shortlist *open, const dfm_shortlist *all, uint32_t index,
                                  const float *frames) {
    wide_frame lanes;
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        load_frame_of_lane(&lanes, lane, frames + all[index].offsets[lane]);
    }
    transpose_frames(&lanes);
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        if (USE_AFFINE >> i & 1) {
            open->frames.at[i] = lanes.at[i];
        }
    }
    open->index = index;
}

DFM_INLINE void add_listed_row(wide_frame *sum, weight_cursor *at, const open_shortlist *open,
                               bool is_first) {
    const wide weight = wide_load(at->weights);
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        if (USE_AFFINE >> i & 1) {
            const wide values = wide_pick(open->frames.at[i], (const uint8_t *)at->codes);
            sum->at[i] =
                is_first ? wide_mul(weight, values) : wide_madd(weight, values, sum->at[i]);
        }
    }
    at->codes += DFM_LISTED_ROW_CODES;
    at->weights += WIDE_LANES;
}

/* blend_frames for a listed block of matrices. */
DFM_INLINE void blend_listed(wide_frame *sum, weight_cursor *at, const float *frames,
                             const dfm_shortlist *all, open_shortlist *open) {
    DFM_ASSERT((at->codes[0] & DFM_BLOCK_ROWS) > 0);
    const float *end = at->weights + (size_t)(at->codes[0] & DFM_BLOCK_ROWS) * WIDE_LANES;
    if (!DFM_LIKELY(at->codes[1] == open->index)) {
        open_shortlist_at(open, all, at->codes[1], frames);
    }
    at->codes += 2;
    clear_frame(sum);
    add_listed_row(sum, at, open, true);
    while (at->weights != end) {
        add_listed_row(sum, at, open, false);
    }
}

#endif
