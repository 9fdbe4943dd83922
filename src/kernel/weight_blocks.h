/* Influences laid out for the kernels, a block of one SIMD width at a time. */
#ifndef DFM_WEIGHT_BLOCKS_H
#define DFM_WEIGHT_BLOCKS_H

#include "core/influences.h"

/* Floats in a frame: what a joint contributes to a blend, such as its matrix. */
enum { DFM_FRAME_FLOATS = 16 };

/* A block's codes are a header, then frame offsets: joint indices times DFM_FRAME_FLOATS. The
 * header is a number of rows, n, and the flags below. There are three forms:
 * - rigid, n = 1 and no flag: one offset for all lanes, and no weights;
 * - union: n offsets, which are all the joints of the lanes, and a weight vector for each;
 * - scattered, where the union would be too wide: n rows of an offset and a weight for each lane.
 * Each adds a vertex's joints in ascending order, so all three give it the same result. */
#define DFM_BLOCK_ROWS 0x3fffffffu
#define DFM_BLOCK_SCATTERED 0x40000000u
/* One more code follows the offsets, with a bit for each lane that no joint moves. */
#define DFM_BLOCK_UNWEIGHTED 0x80000000u

/* Kernels walk the two arrays in order, and look up only where their range starts. */
typedef struct dfm_block_start {
    uint32_t code;
    uint32_t weight_vector;
} dfm_block_start;

typedef struct dfm_weight_blocks {
    dfm_block_start *starts;
    uint32_t *codes;
    float *weights;
} dfm_weight_blocks;

deform_status dfm_weight_blocks_build(const dfm_influence_table *table, uint32_t lanes,
                                      dfm_builder *builder, dfm_weight_blocks *result,
                                      deform_error *error);

/* Reads one vertex's influences back, as they were in the table. */
typedef struct dfm_lane_walk {
    uint32_t joint;
    float weight;

    uint32_t row_count, code_step, lanes;
    const uint32_t *codes;
    const float *weights; /* NULL in a rigid block. */
    size_t row;
} dfm_lane_walk;

dfm_lane_walk dfm_walk_lane(const dfm_weight_blocks *blocks, uint32_t vertex, uint32_t lanes);

/* Sets the walk's joint and weight, or returns false after the last. */
bool dfm_next_influence(dfm_lane_walk *walk);

#endif
