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

/* In bytes. */
static inline size_t dfm_element_size(size_t width, deform_encoding encoding) {
    if (encoding == DEFORM_ENCODING_FLOAT) {
        return width * sizeof(float);
    }
    return encoding <= DEFORM_ENCODING_SNORM16 ? 8 : 4;
}

static inline uint32_t dfm_block_count(uint32_t vertex_count, uint32_t lanes) {
    return (vertex_count + lanes - 1) / lanes;
}

/* Where one component of one vertex lies in an array of blocks, each a vector per component. */
static inline size_t dfm_lane_index(size_t vertex, uint32_t component, uint32_t width,
                                    uint32_t lanes) {
    DFM_ASSERT(component < width);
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
    deform_encoding encodings[DFM_ATTRIBUTE_COUNT]; /* Of the output. */
    bool outgrows_cache; /* The whole job's output does, so a kernel may write past the cache. */
    /* Which vertices the elements belong to. Kernels read neither. */
    uint32_t base_vertex;
    const uint32_t *list;
} dfm_streams;

/* What a job says about its vertices. `input`, `range` and `list` may be NULL. */
typedef struct dfm_stream_request {
    const deform_vertex_views *input;
    const deform_vertex_buffers *output;
    const deform_vertex_encodings *encodings;
    const deform_range *range;
    const deform_vertex_list *list;
    uint32_t base_vertex;
} dfm_stream_request;

/* Checks a request: every output needs a source, in `rest` or in the input. `range` receives the
 * vertices to run, or the places in their list. */
deform_status dfm_streams_resolve(const dfm_rest_blocks *rest, const dfm_stream_request *request,
                                  dfm_streams *streams, deform_range *range, deform_error *error);

typedef void (*dfm_kernel)(const void *arguments, const dfm_streams *streams, uint32_t first_block,
                           uint32_t block_count);

typedef struct dfm_launch {
    dfm_kernel kernel;
    const void *arguments;
    uint32_t lanes;
    const dfm_streams *streams;
} dfm_launch;

/* launch.c: runs a kernel over a checked range. Listed vertices, and blocks that the range cuts, go
 * through a copy on the stack. */
void dfm_run_kernel(const dfm_launch *launch, deform_range range,
                    const deform_scheduler *scheduler);

#endif
