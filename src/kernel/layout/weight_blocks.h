/* Influences laid out for the kernels, a block of one SIMD width at a time. */
#ifndef DFM_WEIGHT_BLOCKS_H
#define DFM_WEIGHT_BLOCKS_H

#include "core/influences/influences.h"
#include "kernel/layout/block_codes.h"

/* After the last weights, so that a prefetch of a fixed length stays within the array. */
enum { DFM_SPARE_VECTORS = 5 };

/* Kernels walk the two arrays in order, and look up only where their range starts. */
typedef struct dfm_block_start {
    uint32_t code;
    uint32_t weight_vector;
} dfm_block_start;

typedef struct dfm_weight_blocks {
    dfm_block_start *starts;
    uint32_t *codes;
    float *weights;
    dfm_shortlist *shortlists;
} dfm_weight_blocks;

/* Only the linear skin's kernel reads listed blocks; the others also blend smaller frames. */
deform_status dfm_weight_blocks_build(const dfm_influence_table *table, uint32_t lanes,
                                      bool is_linear, dfm_builder *builder,
                                      dfm_weight_blocks *result, deform_error *error);

/* The frame of one lane in one row of the block whose codes start at `block`. */
static inline uint32_t dfm_frame_offset(const uint32_t *block, const dfm_shortlist *shortlists,
                                        size_t row, size_t lane, size_t lanes) {
    if (*block & DFM_BLOCK_LISTED) {
        return shortlists[block[1]].offsets[((const uint8_t *)(block + 2))[row * lanes + lane]];
    }
    return block[1 + (*block & DFM_BLOCK_SCATTERED ? row * lanes + lane : row)];
}

/* Reads one vertex's influences back, as they were in the table. */
typedef struct dfm_lane_walk {
    uint32_t joint;
    float weight;

    uint32_t lanes, lane;
    const uint32_t *block;
    const dfm_shortlist *shortlists;
    const float *weights; /* NULL in a rigid block. */
    size_t row;
} dfm_lane_walk;

dfm_lane_walk dfm_walk_lane(const dfm_weight_blocks *blocks, uint32_t vertex, uint32_t lanes);

/* Sets the walk's joint and weight, or returns false after the last. */
bool dfm_next_influence(dfm_lane_walk *walk);

#endif
