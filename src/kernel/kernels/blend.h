/* The sum that all skinning methods share: weight times frame, over each lane's joints. */
#ifndef DFM_KERNELS_BLEND_H
#define DFM_KERNELS_BLEND_H

#include "kernel/kernels/frame.h"

/* A place in a dfm_weight_blocks. */
typedef struct weight_cursor {
    const uint32_t *codes;
    const float *weights;
} weight_cursor;

DFM_INLINE weight_cursor seek_block(const dfm_weight_blocks *all, size_t block) {
    return (weight_cursor){all->codes + all->starts[block].code,
                           all->weights + (size_t)all->starts[block].weight_vector * WIDE_LANES};
}

/* Adds the rows from `first`, of which there is at least one. */
DFM_INLINE void add_union_rows(wide_frame *sum, weight_cursor *at, size_t first, size_t rows,
                               const float *frames, unsigned used) {
    DFM_ASSERT(first < rows);
    size_t row = first;
    do {
        add_frame(sum, wide_load(at->weights + row * WIDE_LANES), frames + at->codes[row], used);
        row++;
    } while (row != rows);

    at->codes += rows;
    at->weights += rows * WIDE_LANES;
}

/* Whether `used` has any float of the vector that starts at float `part`. */
DFM_INLINE bool uses_part(unsigned used, size_t part) {
    return (used >> part & ((1u << WIDE_LANES) - 1)) != 0;
}

DFM_INLINE void add_scattered_row(wide_frame *sums, weight_cursor row, const float *frames,
                                  unsigned used, bool is_first) {
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        const wide weight = wide_set_from_four(row.weights + lane / 4 * 4, lane % 4);
        const float *frame = frames + row.codes[lane];
        DFM_UNROLL
        for (size_t part = 0; part < DFM_FRAME_FLOATS; part += WIDE_LANES) {
            if (uses_part(used, part)) {
                const wide values = wide_load(frame + part);
                wide *sum = &sums->at[part + lane];
                *sum = is_first ? wide_mul(values, weight) : wide_madd(values, weight, *sum);
            }
        }
    }
}

/* Sums each lane's frame along the vector, then turns the vectors. */
DFM_INLINE void sum_scattered(wide_frame *sum, weight_cursor at, size_t rows, const float *frames,
                              unsigned used) {
    add_scattered_row(sum, at, frames, used, true);
    for (size_t row = WIDE_LANES; row < rows * WIDE_LANES; row += WIDE_LANES) {
        add_scattered_row(sum, (weight_cursor){at.codes + row, at.weights + row}, frames, used,
                          false);
    }
    DFM_UNROLL
    for (size_t part = 0; part < DFM_FRAME_FLOATS; part += WIDE_LANES) {
        if (uses_part(used, part)) {
            wide_transpose(sum->at + part);
        }
    }
}

/* Each float takes a register while it is summed, so with few registers a frame goes in halves. */
DFM_INLINE void blend_scattered(wide_frame *sum, weight_cursor *at, size_t rows,
                                const float *frames, unsigned used) {
    const unsigned first_pass = WIDE_REGISTERS >= 32 || used == USE_FOLDED ? used : used & 0xff;
    sum_scattered(sum, *at, rows, frames, first_pass);
    if (used != first_pass) {
        sum_scattered(sum, *at, rows, frames, used ^ first_pass);
    }
    at->codes += rows * WIDE_LANES;
    at->weights += rows * WIDE_LANES;
}

/* 1 in each lane that has its bit set, else 0. */
DFM_INLINE wide ones_in_lanes(uint32_t lanes) {
    float ones[WIDE_LANES];
    for (unsigned lane = 0; lane < WIDE_LANES; lane++) {
        ones[lane] = (float)(lanes >> lane & 1);
    }
    return wide_load(ones);
}

DFM_INLINE void fill_unweighted(wide_frame *sum, uint32_t lanes, const float *unmoved,
                                unsigned used) {
    add_frame(sum, ones_in_lanes(lanes), unmoved, used);
}

/* Blends the block at the cursor and moves past it. Lanes that no joint moves get `unmoved`. */
DFM_INLINE void blend_frames(wide_frame *sum, weight_cursor *at, const float *frames,
                             const float *unmoved, unsigned used) {
    const uint32_t header = *at->codes++;
    DFM_ASSERT(!(header & DFM_BLOCK_LISTED));
    /* The forms of block_codes.h, commonest first: a union, a rigid block, and then the rest. */
    if (DFM_LIKELY(header >= 2 && header <= DFM_BLOCK_ROWS)) {
        set_frame(sum, wide_load(at->weights), frames + at->codes[0], used);
        add_union_rows(sum, at, 1, header, frames, used);
        return;
    }
    if (header == 1) {
        broadcast_frame(sum, frames + *at->codes++, used);
        return;
    }
    const uint32_t rows = header & DFM_BLOCK_ROWS;
    clear_frame(sum);
    if (WIDE_LANES > 1 && header & DFM_BLOCK_SCATTERED) {
        blend_scattered(sum, at, rows, frames, used);
    } else if (rows > 0) {
        add_union_rows(sum, at, 0, rows, frames, used);
    }
    if (header & DFM_BLOCK_UNWEIGHTED) {
        fill_unweighted(sum, *at->codes++, unmoved, used);
    }
}

/* Like blend_frames, but each lane takes its heaviest joint's frame alone. */
DFM_INLINE void pick_heaviest_frame(wide_frame *picked, weight_cursor at,
                                    const dfm_shortlist *shortlists, const float *frames,
                                    const float *unmoved, unsigned used) {
    const uint32_t header = at.codes[0];
    if (header == 1) {
        broadcast_frame(picked, frames + at.codes[1], used);
        return;
    }
    wide heaviest = wide_set(0);
    wide heaviest_row = wide_set(-1);
    for (int32_t row = 0; row < (int32_t)(header & DFM_BLOCK_ROWS); row++) {
        const wide weight = wide_load(at.weights + (size_t)row * WIDE_LANES);
        const wide_mask heavier = wide_greater(weight, heaviest);
        heaviest = wide_select(heavier, weight, heaviest);
        heaviest_row = wide_select(heavier, wide_set((float)row), heaviest_row);
    }
    float rows[WIDE_LANES];
    wide_store(rows, heaviest_row);
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        const int32_t row = (int32_t)rows[lane];
        load_frame_of_lane(picked, lane,
                           row < 0 ? unmoved
                                   : frames + dfm_frame_offset(at.codes, shortlists, (size_t)row,
                                                               lane, WIDE_LANES));
    }
    transpose_frames(picked);
}

#endif
