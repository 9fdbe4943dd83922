/* Influences laid out for the kernels, a block of one SIMD width at a time. */
#ifndef DFM_WEIGHT_BLOCKS_H
#define DFM_WEIGHT_BLOCKS_H

#include "core/influences.h"

/* Floats in a frame: what a joint contributes to a blend, such as its matrix. */
enum {
    DFM_FRAME_FLOATS = 16
};

/* Every kind adds a vertex's joints in ascending order, so all three give it the same result. */
typedef enum dfm_block_kind {
    /* The union of the lanes' joints, with a weight vector for each. */
    DFM_BLOCK_UNION,
    /* One joint for all lanes, and no weights. */
    DFM_BLOCK_RIGID,
    /* Rows of one joint and one weight for each lane, where the union would be too wide. */
    DFM_BLOCK_SCATTERED
} dfm_block_kind;

typedef struct dfm_weight_block {
    uint32_t first_joint;      /* The next block's is where this one's joints end. */
    uint32_t first_weight;     /* In vectors. */
    uint16_t unweighted_lanes; /* A bit for each lane that no joint moves. */
    uint16_t kind;
} dfm_weight_block;

typedef struct dfm_weight_blocks {
    dfm_weight_block *blocks; /* One more than there are blocks. */
    uint32_t *frame_offsets;  /* Joint indices times DFM_FRAME_FLOATS. */
    float *weights;
    uint32_t rigid_vertex_count;
} dfm_weight_blocks;

deform_status dfm_weight_blocks_build(const dfm_influence_table *table, uint32_t lanes,
                                      dfm_builder *builder, dfm_weight_blocks *result,
                                      deform_error *error);

#endif
