/* The inside of a deform_falloff. */
#ifndef DFM_FALLOFF_H
#define DFM_FALLOFF_H

#include "core/pool.h"

#include <deform/falloff.h>

struct deform_falloff {
    dfm_pool memory;
    uint32_t surface_vertex_count;
    uint32_t count;
    uint32_t *vertices;
    float *weights;
};

#endif
