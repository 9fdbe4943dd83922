/* The part of a surface that a falloff touches, renumbered, so that no work depends on the rest. */
#ifndef DFM_PATCH_H
#define DFM_PATCH_H

#include "core/containers/index_map.h"
#include "geometry/mesh/surface.h"

#include <deform/falloff.h>

typedef enum dfm_region { DFM_UNAFFECTED, DFM_FALLOFF, DFM_FOCAL } dfm_region;

typedef struct dfm_patch {
    const deform_surface *surface;
    dfm_index_map points; /* The marked ones, then the unaffected ones next to falloff points. */
    uint32_t marked_count;
    uint8_t *regions;
    dfm_net net; /* Every triangle that has a falloff point. */
    dfm_lists neighbors;
} dfm_patch;

/* These return false when memory runs out. `points` has room for the offsets and overrides too. */
bool dfm_patch_build(dfm_patch *patch, const deform_falloff_desc *desc, dfm_pool *pool);

/* Whether the focal region can be inferred only from a control. */
bool dfm_patch_needs_control(const dfm_patch *patch);

/* Writes the ratio of distances for each marked point. Inferred regions are added to the patch. */
bool dfm_patch_ratios(dfm_patch *patch, deform_metric metric, const float *control, dfm_pool *pool,
                      float *ratios);

#endif
