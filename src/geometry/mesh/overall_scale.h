/* How a posed model is scaled and mirrored as a whole. Bending at joints keeps most short edges at
 * their length, so the scale is what must be taken off to give them that length again. */
#ifndef DFM_OVERALL_SCALE_H
#define DFM_OVERALL_SCALE_H

#include "geometry/math/affine.h"

#include <deform/surface.h>

enum { DFM_MOST_PROBES = 24, DFM_PROBE_EDGES = 6 };

/* A vertex and three of its neighbours, measured at rest. */
typedef struct dfm_scale_probe {
    uint32_t vertices[4];
    double squared_lengths[DFM_PROBE_EDGES];
    double volume;
    double fullness; /* 0 if it is flat, and at most 1. */
} dfm_scale_probe;

typedef struct dfm_scale_probes {
    uint32_t count;
    dfm_scale_probe items[DFM_MOST_PROBES];
} dfm_scale_probes;

/* Spreads probes over the surface. Positions are 3 floats for each of its vertices. */
void dfm_choose_scale_probes(const deform_surface *surface, const float *rest,
                             dfm_scale_probes *probes);

/* The linear map that undoes the scale and the mirroring, but for a turn. It is never flat, and is
 * exactly the identity unless it explains most of how the probes changed. */
dfm_affine dfm_find_unscale(const dfm_scale_probes *probes, const float *posed);

#endif
