/* Between the host's vertex arrays and kernels, which see only whole blocks of one SIMD width. */
#ifndef DFM_STREAMS_H
#define DFM_STREAMS_H

#include "core/pool.h"

#include <deform/data.h>

enum { DFM_MAX_LANES = 16 };

typedef enum dfm_attribute {
    DFM_POSITION,
    DFM_NORMAL,
    DFM_TANGENT,
    DFM_ATTRIBUTE_COUNT
} dfm_attribute;

static inline uint32_t dfm_attribute_width(size_t attribute) {
    return attribute == DFM_TANGENT ? 4 : 3;
}

static inline uint32_t dfm_block_count(uint32_t vertex_count, uint32_t lanes) {
    return (vertex_count + lanes - 1) / lanes;
}

/* Where one component of one vertex lies in an array of blocks, each a vector per component. */
static inline size_t dfm_lane_index(size_t vertex, uint32_t component, uint32_t width,
                                    uint32_t lanes) {
    return (vertex / lanes * width + component) * lanes + vertex % lanes;
}

/* A rest pose in blocks. An absent attribute is NULL. */
typedef struct dfm_rest_blocks {
    uint32_t vertex_count;
    uint32_t lanes;
    float *attributes[DFM_ATTRIBUTE_COUNT];
} dfm_rest_blocks;

/* Checks and copies a rest pose. Normals and tangents are stored at unit length. */
deform_status dfm_rest_blocks_build(const deform_vertex_views *views, uint32_t vertex_count,
                                    uint32_t lanes, dfm_pool *pool, dfm_rest_blocks *rest,
                                    deform_error *error);

/* Gives `rest` an attribute, as zeros, and returns it. NULL when memory runs out. */
float *dfm_rest_blocks_add(dfm_rest_blocks *rest, size_t attribute, dfm_pool *pool);

/* The host's arrays, with strides resolved. A kernel's start at its first block. */
typedef struct dfm_streams {
    deform_view input[DFM_ATTRIBUTE_COUNT];
    deform_buffer output[DFM_ATTRIBUTE_COUNT];
    bool outgrows_cache; /* The whole job's output does, so a kernel may write past the cache. */
} dfm_streams;

/* Checks a job's arrays: every output needs a source, in `rest` or in `input`, which may be NULL.
 */
deform_status dfm_streams_resolve(const dfm_rest_blocks *rest, const deform_vertex_views *input,
                                  const deform_vertex_buffers *output, dfm_streams *streams,
                                  deform_error *error);

typedef void (*dfm_kernel)(const void *arguments, const dfm_streams *streams, uint32_t first_block,
                           uint32_t block_count);

typedef struct dfm_launch {
    dfm_kernel kernel;
    const void *arguments;
    uint32_t lanes;
    dfm_streams streams;
} dfm_launch;

/* Runs a kernel over a checked range. Blocks that the range cuts go through a copy on the stack. */
void dfm_run_kernel(dfm_launch *launch, deform_range range, const deform_scheduler *scheduler);

#endif
