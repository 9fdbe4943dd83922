/* A morph's insides, which binding and loading share. */
#ifndef DFM_MORPH_H
#define DFM_MORPH_H

#include "core/pool.h"
#include "kernel/dispatch.h"

#include <deform/morph.h>

struct deform_morph {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t target_count;
    dfm_rest_blocks rest;
    dfm_delta_blocks deltas[DFM_ATTRIBUTE_COUNT];
    double *reaches; /* Each target's longest position delta. */
};

typedef struct dfm_delta_sink dfm_delta_sink;

/* Targets come in ascending order. */
void dfm_add_delta(dfm_delta_sink *sink, uint32_t target, uint32_t vertex, const float delta[3]);

/* Is called twice, to count and then to fill, and must add the same deltas both times. */
typedef void (*dfm_list_deltas)(const void *source, size_t attribute, dfm_delta_sink *sink);

/* The end of binding and of loading. `made` has its kernels, target count and rest pose. */
deform_status dfm_morph_finish(deform_morph *made, dfm_list_deltas list, const void *source,
                               dfm_builder *builder, deform_morph **result, deform_error *error);

#endif
