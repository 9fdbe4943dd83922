/* A chunk of points on its way through a run's nodes. */
#ifndef DFM_LAYER_H
#define DFM_LAYER_H

#include "pipeline/evaluate/instance.h"

/* The plane of a stream that a node's module is fed; for the original points, that of the head. */
static inline const float *dfm_input_of(deform_mode mode, const dfm_stream *stream,
                                        const float *originals) {
    if (mode == DEFORM_MODE_SEQUENTIAL) {
        return stream->planes[DFM_POSITIONS];
    }
    return mode == DEFORM_MODE_HIERARCHICAL ? stream->planes[DFM_ORIGINS] : originals;
}

/* Planes point to their source until a node changes them. */
typedef struct dfm_chunk {
    dfm_stream stream;
    uint32_t first, count;
    const float *originals;
    float positions[2][3 * DFM_CHUNK];
    float frames[4][3 * DFM_CHUNK];
    float scalars[1 + DEFORM_MAX_CHANNELS][DFM_CHUNK];
    uint8_t tags[DFM_CHUNK];
} dfm_chunk;

void dfm_apply_layer(const deform_instance *instance, uint32_t node, dfm_chunk *chunk);

/* Whether a node's result is its module's output and nothing else changes. */
bool dfm_is_plain(const deform_instance *instance, uint32_t node);

/* module_call.c: what a node's module is given. `stream` and the two arrays start at the range. */
deform_chunk dfm_module_chunk(const deform_instance *instance, uint32_t node,
                              const dfm_stream *stream, deform_range range, const float *input,
                              float *output);

void dfm_call_module(const deform_instance *instance, uint32_t node, const dfm_stream *stream,
                     deform_range range, const float *input, float *output);

/* frames.c: runs the module into the mix's output, makes that a hierarchical node's target, and
 * moves the frames on. */
void dfm_follow_frames(const deform_instance *instance, uint32_t node, dfm_chunk *chunk,
                       const dfm_mix_arguments *mix);

#endif
