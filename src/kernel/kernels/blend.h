/* The sum that all skinning methods share: weight times frame, over each lane's joints.
 * `used` has a bit for each float of a frame that the caller wants. It must be a constant, so that
 * the unrolled loops keep the sums in registers. */
#ifndef DFM_KERNELS_BLEND_H
#define DFM_KERNELS_BLEND_H

#include "kernel/kernels/vector.h"
#include "kernel/weight_blocks.h"

enum {
    USE_AFFINE = 0x7777
};

typedef struct wide_frame {
    wide at[DFM_FRAME_FLOATS];
} wide_frame;

/* One block's part of a dfm_weight_blocks. */
typedef struct block_weights {
    const uint32_t *offsets;
    const float *weights;
    size_t offset_count;
    unsigned kind;
    unsigned unweighted_lanes;
} block_weights;

DFM_INLINE block_weights weights_of_block(const dfm_weight_blocks *all, size_t index) {
    const dfm_weight_block *block = all->blocks + index;
    return (block_weights){all->frame_offsets + block->first_joint,
                           all->weights + (size_t)block->first_weight * WIDE_LANES,
                           block[1].first_joint - block->first_joint, block->kind,
                           block->unweighted_lanes};
}

DFM_INLINE void broadcast_frame(wide_frame *sum, const float *frame, unsigned used) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        sum->at[i] = wide_set(used >> i & 1 ? frame[i] : 0);
    }
}

DFM_INLINE void add_frame(wide_frame *sum, wide weight, const float *frame, unsigned used) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        if (used >> i & 1) {
            sum->at[i] = wide_madd(weight, wide_set(frame[i]), sum->at[i]);
        }
    }
}

DFM_INLINE void clear_frame(wide_frame *sum) {
    DFM_UNROLL
    for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
        sum->at[i] = wide_set(0);
    }
}

/* Sums each lane's frame along the vector, then turns the vectors. */
DFM_INLINE void blend_scattered(wide_frame *sum, block_weights block, const float *frames) {
    clear_frame(sum);
    DFM_UNROLL
    for (size_t part = 0; part < DFM_FRAME_FLOATS; part += WIDE_LANES) {
        wide *rows = sum->at + part;
        for (size_t row = 0; row < block.offset_count; row += WIDE_LANES) {
            DFM_UNROLL
            for (size_t lane = 0; lane < WIDE_LANES; lane++) {
                const wide values = wide_load(frames + part + block.offsets[row + lane]);
                rows[lane] = wide_madd(wide_set(block.weights[row + lane]), values, rows[lane]);
            }
        }
        wide_transpose(rows);
    }
}

/* Gives the lanes that no joint moves the frame `unmoved`. */
DFM_INLINE void fill_unweighted(wide_frame *sum, block_weights block, const float *unmoved,
                                unsigned used) {
    if (block.unweighted_lanes != 0) {
        float weights[WIDE_LANES];
        for (unsigned lane = 0; lane < WIDE_LANES; lane++) {
            weights[lane] = (float)(block.unweighted_lanes >> lane & 1);
        }
        add_frame(sum, wide_load(weights), unmoved, used);
    }
}

DFM_INLINE void blend_frames(wide_frame *sum, block_weights block, const float *frames,
                             const float *unmoved, unsigned used) {
    if (block.kind == DFM_BLOCK_UNION) {
        clear_frame(sum);
        for (size_t k = 0; k < block.offset_count; k++) {
            add_frame(sum, wide_load(block.weights + k * WIDE_LANES), frames + block.offsets[k],
                      used);
        }
    } else if (block.kind == DFM_BLOCK_RIGID) {
        broadcast_frame(sum, frames + block.offsets[0], used);
    } else {
        blend_scattered(sum, block, frames);
    }
    fill_unweighted(sum, block, unmoved, used);
}

DFM_INLINE void pick_heaviest_of_union(wide_frame *picked, block_weights block, const float *frames,
                                       unsigned used) {
    wide heaviest = wide_set(0);
    clear_frame(picked);
    for (size_t k = 0; k < block.offset_count; k++) {
        const wide weight = wide_load(block.weights + k * WIDE_LANES);
        const wide_mask heavier = wide_greater(weight, heaviest);
        const float *frame = frames + block.offsets[k];
        heaviest = wide_select(heavier, weight, heaviest);
        DFM_UNROLL
        for (unsigned i = 0; i < DFM_FRAME_FLOATS; i++) {
            if (used >> i & 1) {
                picked->at[i] = wide_select(heavier, wide_set(frame[i]), picked->at[i]);
            }
        }
    }
}

/* Like blend_frames, but each lane takes its heaviest joint's frame alone. */
DFM_INLINE void pick_heaviest_frame(wide_frame *picked, block_weights block, const float *frames,
                                    const float *unmoved, unsigned used) {
    if (block.kind == DFM_BLOCK_UNION) {
        pick_heaviest_of_union(picked, block, frames, used);
    } else if (block.kind == DFM_BLOCK_RIGID) {
        broadcast_frame(picked, frames + block.offsets[0], used);
    } else {
        uint32_t offsets[WIDE_LANES];
        float weights[WIDE_LANES];
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            size_t best = lane;
            for (size_t slot = lane; slot < block.offset_count; slot += WIDE_LANES) {
                best = block.weights[slot] > block.weights[best] ? slot : best;
            }
            offsets[lane] = block.offsets[best];
            weights[lane] = block.weights[best] > 0 ? 1.0f : 0.0f;
        }
        blend_scattered(picked, (block_weights){offsets, weights, WIDE_LANES, block.kind, 0},
                        frames);
    }
    fill_unweighted(picked, block, unmoved, used);
}

DFM_INLINE wide_affine frame_as_matrix(const wide_frame *frame) {
    const wide *m = frame->at;
    return (wide_affine){
        {m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[12], m[13], m[14]}};
}

#endif
